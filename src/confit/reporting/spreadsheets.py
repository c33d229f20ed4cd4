"""FORWARD"""

from confit.reporting.table_files import as_columns as as_columns
from confit.reporting.table_files import to_csv as to_csv
