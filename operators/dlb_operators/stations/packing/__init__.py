"""The station beam: a station-oriented beam search for line balancing.

It combines Hoffmann's (1963) enumeration of station loads with beam search (Blum 2008). Its
dominance rules and bounds follow branch, bound and remember (Sewell and Jacobson 2012). In this
package, a *load* is also the set of tasks at one station, and a *line* is a partial solution.

**State.** A line is the set of tasks assigned so far, with the stock that its crews have used. A
*crew* is a value for each of a station's choices, such as its worker. A *level* holds the lines
with the same number of stations, and keeps those of the lowest cost: idle time, minus a bonus for
tasks that are long or have many successors. If crews differ, Lagrangian prices of their time
replace idle time (see `pricing`).

**Dominance.** Only maximal loads are kept. If a load is the sum of fixed times on a straight line,
Jackson's (1956) rule also applies: no task may be replaceable by one that is at least as long and
has all of its successors. A line is dropped if its level already has had one with the same state.

**Bounds.** Each pass has a target number of stations. A line is pruned if its remaining tasks do
not fit the remaining stations, by their total time or by the dual feasible functions of Fekete and
Schepers (2001), or if a task has missed its latest station. If crews differ, the remaining priced
time must also fit. With equal prices, that is the bound from minimum task times used in worker
assignment (Borba and Ritt 2014).

A pass that finds no solution, and was cut short by neither its width nor its limits on enumeration,
proves its target infeasible. `search` accepts that proof only if the line's description shows that
the rules above are valid. Stations with lanes get random list schedules instead of an enumeration
(see `lanes`), so those passes prove nothing.
"""
