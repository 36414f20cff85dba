"""What plugins may use besides `dlb_plugins` itself. The built-in plugins use nothing more."""

from dlb_plugins._util.arguments import check_choice, check_count, check_number, check_probability
from dlb_plugins._util.arrays import Flags, Floats, Indices, Ints, Lists, flatten, ints
from dlb_plugins._util.compiling import kernel, subkernel, uncompiled
from dlb_plugins._util.global_generators import seeded_globals
from dlb_plugins._util.notebook import data_frame
from dlb_plugins._util.tolerance import TOLERANCE, close, with_slack
from dlb_plugins._util.wording import counted, number, objective_label
from dlb_plugins.book.lookup import BestKnown, best_known, cited_sets
from dlb_plugins.book.standing import against_the_book
from dlb_plugins.datasets.fetching import public_instances
from dlb_plugins.datasets.names import is_public
from dlb_plugins.errors import NoInstanceError, explain, listed, notice, suggest
from dlb_plugins.genome.layout import Genes
from dlb_plugins.genome.sequences import is_active, read_performed, read_signed, write_signed
from dlb_plugins.genome.structure import Structure
from dlb_plugins.genome.walk import Walk, can_start, new_walk, perform, restart
from dlb_plugins.instance.fields import (
    APART_FROM,
    AT_STATIONS,
    BACKWARD_TIME,
    CARBON_EMITTED,
    CARBON_SAVED,
    COBOT_TIME,
    FLANK,
    HINDERED_BY,
    MODELS,
    STATION_COST_RATE,
    TOGETHER_TIME,
    TOGETHER_WITH,
    line_value,
    task_values,
)
from dlb_plugins.instance.instance import check_version
from dlb_plugins.instance.start_rule import Disassembly
from dlb_plugins.instance.values import DIRECTIONS
from dlb_plugins.io.documents import read_json, read_toml, to_json
from dlb_plugins.io.output import OutputFolder, write_atomically
from dlb_plugins.io.text import printable, read_text
from dlb_plugins.ledger.archive import Archive, non_dominated, normalise, thin
from dlb_plugins.model.decoding.steps import Steps
from dlb_plugins.model.description.crews import Crews
from dlb_plugins.model.description.description import LineDescription, common_unit, describe
from dlb_plugins.model.description.sums import Sum
from dlb_plugins.model.line.bounds import bin_shares, unavoidable_tasks
from dlb_plugins.model.line.choices import pick
from dlb_plugins.model.line.combining import spec_of_feature
from dlb_plugins.model.line.load_kernels import (
    LoadRules,
    Site,
    Workbench,
    insert_task,
    load_of,
    load_of_station,
    new_workbench,
    remove_task,
)
from dlb_plugins.model.line.tables import Tables, column_of, may_join, setup_row
from dlb_plugins.model.overrides import follows_rules
from dlb_plugins.model.scoring.catalogue import Objectives
from dlb_plugins.registry.building import fill_slot
from dlb_plugins.registry.discovery import find_plugin
from dlb_plugins.registry.naming import spec_of
from dlb_plugins.registry.pinning import built_in_spec
from dlb_plugins.registry.plugin_file import PluginFile
from dlb_plugins.registry.settings import parameter_at, values_of
from dlb_plugins.registry.spec import Spec
from dlb_plugins.report.pages import render_page
from dlb_plugins.search.array_population import ArrayPopulation, takes_arrays
from dlb_plugins.search.construction import Construction
from dlb_plugins.search.operators import apply_crossover, apply_mutation, at_rate
from dlb_plugins.search.populations import (
    best_first,
    clear_labels,
    digest_of,
    digests_of,
    genomes_of,
    labels_of,
    members_of,
    merged,
    population_of,
    rank_and_crowding,
    scores_of,
    set_labels,
    set_scores,
)
from dlb_plugins.search.result import Snapshot

__all__ = [
    "APART_FROM",
    "AT_STATIONS",
    "BACKWARD_TIME",
    "CARBON_EMITTED",
    "CARBON_SAVED",
    "COBOT_TIME",
    "DIRECTIONS",
    "FLANK",
    "HINDERED_BY",
    "MODELS",
    "STATION_COST_RATE",
    "TOGETHER_TIME",
    "TOGETHER_WITH",
    "TOLERANCE",
    "Archive",
    "ArrayPopulation",
    "BestKnown",
    "Construction",
    "Crews",
    "Disassembly",
    "Flags",
    "Floats",
    "Genes",
    "Indices",
    "Ints",
    "LineDescription",
    "Lists",
    "LoadRules",
    "NoInstanceError",
    "Objectives",
    "OutputFolder",
    "PluginFile",
    "Site",
    "Snapshot",
    "Spec",
    "Steps",
    "Structure",
    "Sum",
    "Tables",
    "Walk",
    "Workbench",
    "against_the_book",
    "apply_crossover",
    "apply_mutation",
    "at_rate",
    "best_first",
    "best_known",
    "bin_shares",
    "built_in_spec",
    "can_start",
    "check_choice",
    "check_count",
    "check_number",
    "check_probability",
    "check_version",
    "cited_sets",
    "clear_labels",
    "close",
    "column_of",
    "common_unit",
    "counted",
    "data_frame",
    "describe",
    "digest_of",
    "digests_of",
    "explain",
    "fill_slot",
    "find_plugin",
    "flatten",
    "follows_rules",
    "genomes_of",
    "insert_task",
    "ints",
    "is_active",
    "is_public",
    "kernel",
    "labels_of",
    "line_value",
    "listed",
    "load_of",
    "load_of_station",
    "may_join",
    "members_of",
    "merged",
    "new_walk",
    "new_workbench",
    "non_dominated",
    "normalise",
    "notice",
    "number",
    "objective_label",
    "parameter_at",
    "perform",
    "pick",
    "population_of",
    "printable",
    "public_instances",
    "rank_and_crowding",
    "read_json",
    "read_performed",
    "read_signed",
    "read_text",
    "read_toml",
    "remove_task",
    "render_page",
    "restart",
    "scores_of",
    "seeded_globals",
    "set_labels",
    "set_scores",
    "setup_row",
    "spec_of",
    "spec_of_feature",
    "subkernel",
    "suggest",
    "takes_arrays",
    "task_values",
    "thin",
    "to_json",
    "unavoidable_tasks",
    "uncompiled",
    "values_of",
    "with_slack",
    "write_atomically",
    "write_signed",
]
