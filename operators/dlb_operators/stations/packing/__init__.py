"""The station beam: a beam search that packs a precedence graph into stations, one after another.

It joins Hoffmann's (1963) enumeration of loads, Blum's (2008) beam search for line balancing, and
the memory of Sewell and Jacobson's (2012) branch, bound and remember.

**State.** A partial line is the set of tasks on its stations, with the stock that their crews have
used. A level holds lines with equally many stations, and keeps those that leave the least work
beside what the later stations can do. Where crews differ, that is measured with the Lagrangian
prices of `staffing`, which sharpen the rule of Borba and Ritt (2014).

**Dominance.** Only maximal loads are tried, and none in which a task could give way to one that is
no shorter and holds up no less (Jackson 1956). A set that has been met is not kept again.

**Bounds.** A line is dropped if the tasks that are left do not fit the stations that are left, by
their sizes and by Fekete and Schepers' (2001) roundings, or if one has missed its latest station.

A pass that had room for every line, and found none, proves that there is none. `search` claims that
only where the line's description says that these rules lose no plan.
"""
