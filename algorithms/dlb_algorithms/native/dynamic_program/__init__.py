"""A labelling dynamic program over the removal order, which is a beam search at a limited width.

It extends Held and Karp's (1962) recursion over sets of tasks, and Held, Karp and Shareshian's
(1963) for line balancing, to several objectives, as labelling algorithms for constrained shortest
paths do (Irnich and Desaulniers 2005).

**State.** It goes position by position. A *set* says which tasks are done. A *label* is one way of
having done them: the open station with its crew and its load, the stock that is used up, and each
sum so far. Where a load is no sum, the label also lists the open station's tasks.

**Dominance.** A label is dropped if another of its set has the same open station, and is no worse
in any sum. A smaller load counts as no worse, unless a term reads the load.

**Bounds.** A label is also dropped if its sums, with a lower bound on what the other tasks will
add, cannot beat a known plan. The bounds come from the tabulated terms: see `completion`.

`sets` lists the next tasks, and `extension` extends labels by them. `completion` and
`completion_table` say what the other tasks will add at least, and `bounds` what a label can then
become. `beam` is one pass through all positions, and `search` makes ever wider passes.
"""
