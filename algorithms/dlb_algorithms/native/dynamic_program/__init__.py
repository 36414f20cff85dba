"""A labelling dynamic program over the removal order. With a limited width it is a beam search.

It extends the recursion over sets of tasks of Held and Karp (1962), applied to line balancing by
Held, Karp and Shareshian (1963). Several objectives are handled as in labelling algorithms for
resource-constrained shortest paths (Irnich and Desaulniers 2005).

**State.** Each stage places one more task, in a *move*. A *set* records which tasks are placed, and
on a U-line at which end of the order. A *label* is one partial plan for a set. It holds the open
station with its crew and load, the stock used, and the value so far of each sum (objective or
limited quantity). If a load is not a sum of times, it also lists the open station's tasks.

**Dominance.** Labels of one set are compared only if they agree in all that restricts later moves:
the open station's crew and listed tasks, the stock, the last task if there are setups, and the
tasks under pairing rules. A label then dominates another if it is no worse in every sum
(lexicographically, if the objectives are priorities), in the load, and in the station index where
that matters. If a term reads the load, the loads must be equal instead; for convex terms see
`Dominance.by_closing`.

**Bounds.** A label is pruned if its sums plus a lower bound on what the remaining tasks add (a
*completion bound*) cannot improve on the known plans, or must exceed a limit. `completion` computes
such bounds without precedence relations. `completion_table` computes tighter ones by a backward
recursion, if the sets are few. `bounds` adds bin-packing bounds on the stations, and bounds on load
terms from their convex envelope.

`sets` lists the moves, and `extension` applies them to labels. `beam` is one pass through all
stages. `search` repeats it with growing width, until the width discards no label that could lead to
a better plan. That pass is a proof of optimality.
"""
