"""FORWARD"""

from confit.inference.estimating import OF_STRAIN as OF_STRAIN
from confit.inference.estimating import OF_STRENGTH as OF_STRENGTH
