"""Planning real shelves from a user's own files. This is an extra.

Data flows one way: csopt.tables → columns → reading → estimation → stores → planning, backtest → output.
"""

from csopt.sales.backtest import backtest
from csopt.sales.estimation import estimate
from csopt.sales.own_chain import to_scenario
from csopt.sales.planning import plan_shelves
from csopt.sales.reading import read_sales

__all__ = ["backtest", "estimate", "plan_shelves", "read_sales", "to_scenario"]
