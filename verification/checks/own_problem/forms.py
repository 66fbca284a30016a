"""A user's own term at the exact fields.

The solver splits a form into a density and a flux. Here it is tested with each shape function in
turn, as scikit-fem would assemble it.
"""

from typing import Any

import numpy as np

from fem.arrays import Array
from fem.problem.form_heat import as_field, members_on
from fem.problem.term import Term
from fem.solver.spaces.sites import Site
from verification.checks.own_problem.exact import Exact


def assembled(term: Term, site: Site, T: Exact, U: Exact | None, time: float) -> Array:
    def field(exact: Exact) -> Any:
        return as_field(site, exact.at(site.where, time), exact.slope_on(site, time))

    where, dimension = site.where, len(site.where.points)
    w = members_on(site, term, field(T), lambda: U and field(U), time, f"terms.{term.name}")
    # Each row of these matrices lists the shape functions of its own cell, in the same order.
    nodes = where.values.indices.reshape(len(where.weights), -1)
    values = where.values.data.reshape(nodes.shape)
    slopes = site.slopes.data.reshape(dimension, *nodes.shape)
    load = np.zeros(where.values.shape[1])
    for function in range(nodes.shape[1]):
        v = as_field(site, values[:, function], slopes[:, :, function])
        np.add.at(load, nodes[:, function], np.ravel(term._integrand(v, w)) * where.weights)
    return load
