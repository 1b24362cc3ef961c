"""What readers are shown of a result. The pages, the report and the workbook all draw on these."""

from swle_core.views import claims as claims
from swle_core.views import comparison as comparison
from swle_core.views import data as data
from swle_core.views import diagnostics as diagnostics
from swle_core.views import explore as explore
from swle_core.views import model as model
from swle_core.views import overview as overview
from swle_core.views import paper as paper
from swle_core.views import prices as prices
from swle_core.views import tariff as tariff
from swle_core.views import teaching as teaching
from swle_core.views import time as time
from swle_core.views.view import View as View
