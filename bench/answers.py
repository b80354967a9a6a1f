"""Results as plain pairs, in a module that a worker process can import."""

import fastmpl as mpl


def pairs(results):
    return list(zip(results.transient.tolist(), results.cyclicity.tolist(), strict=True))


def pairs_of(stack):
    return pairs(mpl.transients(stack))
