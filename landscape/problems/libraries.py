"""Recognise the problems of ioh, pymoo and COCO by their attributes, so that none of them has to be imported."""

from typing import cast

from landscape.problems.definition import Definition
from landscape.problems.from_coco import CocoProblem, from_coco
from landscape.problems.from_ioh import IohProblem, from_ioh
from landscape.problems.from_pymoo import PymooProblem, from_pymoo
from landscape.problems.spaces import Space

_TELLING_ATTRIBUTES = {
    "ioh": ("meta_data", "bounds"),
    "pymoo": ("n_ieq_constr",),
    "COCO": ("number_of_constraints", "id_triple"),
}


def library_of(source: object) -> str | None:
    """The name of the library whose problem this is, or None for anything else."""
    for library, attributes in _TELLING_ATTRIBUTES.items():
        if all(hasattr(source, attribute) for attribute in attributes):
            return library
    return None


def definition_of(source: object, space: Space | None, equality_tolerance: float) -> Definition:
    """The definition of a library's problem, on `space` or else on the space that its own bounds span."""
    library = library_of(source)
    if library == "ioh":
        return from_ioh(cast(IohProblem, source), space)
    if library == "COCO":
        return from_coco(cast(CocoProblem, source), space)
    return from_pymoo(cast(PymooProblem, source), space, equality_tolerance)
