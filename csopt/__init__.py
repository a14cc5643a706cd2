"""Shelf space and replenishment in convenience stores: a reproduction of Yoon and Park (2014).

Figures are in `csopt.plots`, and the PuLP model in `csopt.methods.ilpm_model`. Both are slow to import.
"""

from csopt.errors import InputError
from csopt.experiment import run_experiment
from csopt.methods import Method
from csopt.methods.common import apportion
from csopt.methods.current import current
from csopt.methods.eoqs import eoqs
from csopt.methods.ilpm import ilpm
from csopt.methods.lean import lean, lean_full
from csopt.methods.loss import loss
from csopt.methods.newv import newv
from csopt.methods.part import part
from csopt.methods.planner import Store
from csopt.results import by_replication, compare, gain_by_cause, read_runs
from csopt.routing import savings
from csopt.sales import backtest, estimate, plan_shelves, read_sales, to_scenario
from csopt.scenario import Scenario, load_scenario
from csopt.shelf import Plan, ProductGroup
from csopt.simulation import trace
from csopt.stats import duncan, dunnett
from csopt.study import sweep

__all__ = [
    "InputError",
    "Method",
    "Plan",
    "ProductGroup",
    "Scenario",
    "Store",
    "apportion",
    "backtest",
    "by_replication",
    "compare",
    "current",
    "duncan",
    "dunnett",
    "eoqs",
    "estimate",
    "gain_by_cause",
    "ilpm",
    "lean",
    "lean_full",
    "load_scenario",
    "loss",
    "newv",
    "part",
    "plan_shelves",
    "read_runs",
    "read_sales",
    "run_experiment",
    "savings",
    "sweep",
    "to_scenario",
    "trace",
]
