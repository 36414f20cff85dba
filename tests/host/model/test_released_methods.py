"""Methods that no built-in plugin calls any more, but that programs written for 0.1 may."""

import numpy as np
from pymoo.optimize import minimize
from support import genome_for, one_product

import dlb_plugins as dlb
from dlb_algorithms import Memetic
from dlb_problems import StraightLine

TASKS = [{"time": 6}, {"time": 6, "hazardous": True}, {"time": 3}]


class OwnLayOut(StraightLine):
    def lay_out(self, genome):
        return super().lay_out(genome)


def batch(problem, order):
    return problem.line_batch(problem.repair(genome_for(problem, order))[None])


def test_a_problem_says_which_rules_of_a_model_it_changes():
    plain, own = (model(one_product(TASKS)) for model in (StraightLine, OwnLayOut))
    assert plain.keeps_rules_of(StraightLine)
    assert not own.keeps_rules_of(StraightLine)
    assert ["lay_out" in each for each in own.rules_changed_from(StraightLine)] == [True]


def test_plans_that_a_model_lays_out_itself_have_digests():
    problem = OwnLayOut(one_product(TASKS))
    genomes = [genome_for(problem, order) for order in ([1, 2, 3], [1, 3, 2], [1, 2, 3])]
    first, other, again = problem.plan_digests(problem.repair(genomes))
    assert first == again != other


def test_a_u_line_trims_the_tasks_behind_the_last_required_one():
    problem = dlb.build_problem(one_product(TASKS), "u-shaped")
    assert problem.trim([0, 1, 2], genome_for(problem, [1, 2, 3])) == [0, 1]


def test_the_stations_that_a_genome_closes_are_not_in_its_plan():
    instance = one_product([{"at_stations": [3]}, {}], line={"cycle_time": 10, "stations": 3})
    problem = dlb.build_problem(instance)
    genome = genome_for(problem, [2, 1])
    genome[problem.layout.genes.tail] = 1
    assert problem.closed_stations(genome) == {1}
    assert [station.index for station in problem.lay_out(genome).stations] == [2, 3]


def test_a_batch_gives_its_workplaces_and_a_line_field():
    problem = dlb.build_problem(one_product(TASKS, line={"cycle_time": 10, "station_cost": 4}))
    lines = batch(problem, [1, 2, 3])
    assert problem.workplaces(lines).tolist() == [2]
    assert (lines.line_field("station_cost") * lines.open).tolist() == [[4, 4]]


def test_a_constraint_judges_a_plan_of_a_problem_that_lacks_it():
    @dlb.constraint(sum_over="tasks", limit=1)
    def crowding():
        return 1

    problem = dlb.build_problem(one_product(TASKS))
    schedule = problem.schedule(next(batch(problem, [1, 2, 3]).plans()))
    assert ["station 2" in each.message for each in crowding.violations(problem, schedule)] == [
        True
    ]


def test_memetic_gives_its_best_genome():
    problem = dlb.build_problem(one_product(TASKS), objectives="stations")
    search = minimize(problem, Memetic(), ("n_eval", 50), seed=1).algorithm
    assert np.ravel(problem.score_genomes(search.best_genome()[None])[0]).tolist() == [2]
