"""Pooling each component's data at its own shape and duty, to give the mathematics a system."""

from collections import defaultdict
from collections.abc import Sequence

from rdt.domain import numbers, text, units
from rdt.domain.basis import Basis, Shapes
from rdt.domain.goal import Goal
from rdt.domain.systems.basis import Component, SystemBasis
from rdt.domain.systems.layout import Layout, Use, stored_look_up, with_duty
from rdt.errors import RefusedError
from rdt.stats.lives import Weibull
from rdt.stats.systems.structure import Node, Unit, vote
from rdt.stats.systems.system import Data, System


def _pooled(component: Component, life: float | None) -> Basis:
    # Only the life matters here: the goal's other figures are never read.
    goal = Goal(life=life, reliability=0.5, confidence=0.5)
    return Basis(unit=component.clock.unit, life_model=component.life_model, goal=goal, evidence=component.sources)


class Type:
    """A component in its system. Its exposure is counted in `missions`: the longest time that one unit must run."""

    def __init__(self, component: Component, uses: Sequence[Use], basis: SystemBasis) -> None:
        self.component, self.units, self._basis = component, len(uses), basis
        self.longest_share = max(self._own(use).share for use in uses)
        self.is_pass_fail = component.life_model.family.counts_trials
        model = component.life_model
        if not model.takes_priors:
            raise uses[0].refusal(
                f"{component.key} has the {model.model} "
                f"model{' with no shape' if model.family.lacks_its_shape else ''}. "
                "Use a Weibull with its shape, or an exponential or pass/fail one."
            )
        for use in uses:
            if use.has_spares and (self.is_pass_fail or model.shapes[0] < 1):
                raise use.refusal(
                    f"a standby needs a life with a shape of 1 or more. For {component.key}, use parallel."
                )
        self.mission = self._trial_length(uses[0]) if self.is_pass_fail else max(map(self._time, uses))

    def _own(self, use: Use) -> Use:
        return with_duty(use, self.component.duty) if self.component.duty else use

    def _system_mission(self, use: Use) -> float:
        mission, unit, key = self._basis.mission, self._basis.unit, self.component.key
        if mission is None:
            raise use.refusal(f"{key} has a life, so give the requirement a --life, or write duty({key}, TIME).")
        if unit == self.component.clock.unit:
            return mission
        try:
            return mission * float(self.component.clock.size_of("The mission", unit or "no unit"))
        except RefusedError as error:
            raise use.refusal(f"for {key}: {error} Or write duty({key}, AMOUNT {self.component.clock.unit}).") from None

    def _trial_length(self, use: Use) -> float | None:
        """How long a timed trial must have lasted, where the mission is on the component's clock."""
        try:
            return self._system_mission(use) if self.component.clock.unit else None
        except RefusedError:
            return None

    def _time(self, use: Use) -> float:
        use = self._own(use)
        if use.duty is None:
            return use.share * self._system_mission(use)
        try:
            return use.share * self.component.clock.time("duty", use.duty)
        except RefusedError as error:
            raise use.refusal(str(error)) from None

    def weight(self, use: Use) -> float:
        """The unit's hazard as a multiple of the type's: its demands, or its time at the least kind shape."""
        if self.is_pass_fail:
            use = self._own(use)
            demands = numbers.in_range("duty", units.split(use.duty)[0], 1e-9, 1e9) if use.duty else 1.0
            return max(1.0, use.share * demands)
        return max(
            1e-100, Weibull(self.component.life_model.shapes[0]).hazard_at(self._time(use), self.mission or 1, 1)
        )

    def exposure_of(self, time: float) -> float:
        """What one more unit that runs so long adds, at the least kind shape."""
        return min(Weibull(shape).hazard_at(time, self.mission or 1, 1) for shape in self.component.life_model.shapes)

    def data(self) -> Data:
        """All of its sources together. Under a shape range, the least exposure that any shape gives."""
        sources, pooled = self.component.sources, _pooled(self.component, self.mission)
        stated = any(source.stated for source in sources)
        if self.is_pass_fail:
            beta = pooled.trials().prior
            return Data("trials", beta.passes + beta.failures - 1, beta.failures - 1, stated=stated)
        shapes = Shapes(pooled, 1.0)
        exposure, failures = shapes.least(lambda test: test.prior.rate), shapes.most(lambda test: test.prior.shape) - 1
        stopped = bool(sources) and all(source.stopped == "failure" for source in sources)
        return Data(
            "life", 0.0 if exposure < 1e-50 else min(exposure, 1e50), failures, stopped and failures > 0, stated
        )


class Assembly:
    """A system's types, in the order of the mathematics' own."""

    def __init__(self, basis: SystemBasis) -> None:
        self.basis = basis
        layout = Layout(basis.key, basis.structure, stored_look_up(basis.subsystems))
        parts: defaultdict[str, list[Component]] = defaultdict(list)
        for each in basis.components:
            parts[text.lookup(each.product)].append(each)
        uses: dict[str, list[Use]] = {key: [] for key in layout.components}
        for use in layout.uses:
            uses[use.component].append(use)
        self.types = [Type(part, own, basis) for key, own in uses.items() for part in parts[key]]
        self.has_own_duties = any(use.duty for use in layout.uses)
        number = {each.component.key: index for index, each in enumerate(self.types)}

        def in_series(use: Use) -> Node:
            own = [Unit(number[part.key], self.types[number[part.key]].weight(use)) for part in parts[use.component]]
            return own[0] if len(own) == 1 else vote(len(own), own)

        node = layout.node(in_series)
        self.system = System(node, tuple(each.data() for each in self.types))

    def required_hazard(self, goal: Goal) -> float:
        """-ln r_d. A mean life has one only where the system's life is exponential."""
        is_exponential = all(
            not each.is_pass_fail and each.component.life_model.shapes == (1, 1) for each in self.types
        )
        if goal.reliability is None and (
            self.system.series_weights is None or not is_exponential or self.has_own_duties
        ):
            raise RefusedError(
                f"A system has one {goal.life_name} only as a series of exponential components, with any duties as "
                "shares. State the requirement as --life with --reliability."
            )
        return goal.hazard(Weibull(1))
