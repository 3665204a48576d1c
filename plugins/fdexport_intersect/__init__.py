"""The `intersect` transform: diagrams that share variables are merged while they stay small.

Each diagram, in order of its last variable, joins the one among its recent neighbours with which
it shares the largest part of its scope. Constraints that slide along a sequence thus grow into
one narrow diagram, and those that cut across it stay apart once they would pass the budget.
"""

import numpy as np

import fdexport as fd
from fdexport.nodes import Mdd
from fdexport.plugin import Context, Label, Option, Transform, hookimpl, run_chain

_CANDIDATES = 3
_NAMES_KEPT = 4


class _Merged:
    def __init__(self, mdd: Mdd, label: Label) -> None:
        self.mdd = mdd
        self.labels = {label: None}

    def label(self) -> Label:
        if len(self.labels) == 1:
            return next(iter(self.labels))
        names = list(dict.fromkeys(label.name or label.place for label in self.labels))
        return Label(" & ".join(names[:_NAMES_KEPT]) + " & ..." * (len(names) > _NAMES_KEPT))


def _intersect(model: fd.Model, context: Context) -> fd.Model:
    regular = run_chain(model, ["regular"], fd.Model, context)
    budget, widest = context.option("intersect.budget"), context.option("intersect.width")
    rank = {variable: at for at, variable in enumerate(regular.variables)}

    def extent(part: _Merged) -> tuple[int, int]:
        ranks = [rank[variable] for variable in part.mdd.variables] or [0]
        return max(ranks) - min(ranks), min(ranks)

    def absorb(host: _Merged, guest: _Merged) -> bool:
        try:
            product = host.mdd.combined(guest.mdd, np.logical_and, rank, budget)
        except fd.LimitError:
            return False
        if product.diagram.widths.max() > widest:
            return False
        host.mdd, host.labels = product, host.labels | guest.labels
        return True

    parts = [_Merged(mdd, label) for mdd, label in regular.labelled() if isinstance(mdd, Mdd)]
    parts.sort(key=extent)
    while True:
        kept: list[_Merged] = []
        covering: dict[fd.Variable, list[_Merged]] = {}
        for part in context.track(parts):
            shared: dict[_Merged, int] = {}
            for variable in part.mdd.variables:
                for other in covering.get(variable, [])[-_CANDIDATES:]:
                    shared[other] = shared.get(other, 0) + 1
            candidates = sorted(shared, key=lambda other: -shared[other])[:_CANDIDATES]
            host = next((other for other in candidates if absorb(other, part)), part)
            if host is part:
                kept.append(part)
            for variable in part.mdd.variables:
                if host not in covering.setdefault(variable, []):
                    covering[variable].append(host)
        if len(kept) == len(parts):
            return regular.derive(((part.mdd, part.label()) for part in kept), regular.objective)
        parts = kept


@hookimpl
def fdexport_transforms() -> list[Transform]:
    options = [
        Option("budget", 200_000, "Most cells in a merged diagram."),
        Option("width", 256, "Most states in a layer of a merged diagram."),
    ]
    return [Transform("intersect", "Fewer diagrams, by merging.", _intersect, options=options)]
