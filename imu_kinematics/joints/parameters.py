"""Every parameter of an estimator. Importing this loads neither numpy nor numba."""

from ..model.parameters import MODEL_PARAMETERS
from ..parameters.declaration import Parameter
from .filter.parameters import FILTER_PARAMETERS

METHODS = {"filter": ".filter.method:FilterMethod"}
"""Where each method's class is, by the method's name."""

ESTIMATOR_PARAMETERS = (
    *MODEL_PARAMETERS,
    Parameter("method", "str", "filter", "How the joints are estimated.", choices=tuple(METHODS)),
    *FILTER_PARAMETERS,
)
