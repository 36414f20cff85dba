"""Which tasks a plan performs."""

from dlb_plugins import Feature, Instance, Scope


class Complete(Feature):
    """Complete disassembly: a plan performs tasks until none can start."""

    def scope(self, instance: Instance) -> Scope:
        return Scope.ALL


class Partial(Feature):
    """Partial disassembly: a plan performs at least the hazardous and the demanded tasks."""

    def scope(self, instance: Instance) -> Scope:
        return Scope.REQUIRED


class Selective(Feature):
    """Selective disassembly: a plan performs any tasks, and at least one of each product."""

    def scope(self, instance: Instance) -> Scope:
        return Scope.ANY


class UpToLastRequired(Feature):
    """The scope of Xu et al. (2023, INSGAII), section 3.2. Without required tasks it is complete.

    The removal order ends at its last required task or, with free decoding, at a later one whose
    `keep` gene is on.
    """

    ends_with_required_task = True

    def scope(self, instance: Instance) -> Scope:
        tasks = (task for product in instance.products for task in product.tasks)
        return Scope.REQUIRED if any(task.required for task in tasks) else Scope.ALL
