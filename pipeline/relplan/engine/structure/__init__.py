"""How blocks combine into a system."""

from relplan.engine.structure.compiled import CompiledStructure, Importances, compile_structure
from relplan.engine.structure.cut_sets import CutSet, CutSets
from relplan.engine.structure.tree import AtLeast, Link, Network, Parallel, Series, Structure
from relplan.engine.structure.walk import blocks_in, series_blocks

__all__ = [
    "AtLeast",
    "CompiledStructure",
    "CutSet",
    "CutSets",
    "Importances",
    "Link",
    "Network",
    "Parallel",
    "Series",
    "Structure",
    "blocks_in",
    "compile_structure",
    "series_blocks",
]
