"""The user's products and stores as a chain, with the paper's values wherever the files are silent."""

from numbers import Real

import numpy as np
import pandas as pd

from csopt.chain import make_chain
from csopt.demand import mean_lot
from csopt.errors import InputError, expect, one_of
from csopt.sales.estimation import Estimates
from csopt.scenario import DEFAULTS, MAX_SPACE, Scenario, load_scenario

UNPRICED = 1000.0
# Holding of about 36% a year, and the mean elasticity of Eisend's meta-analysis (Journal of Retailing, 2014).
PRESETS = {"shop": {"name": "shop", "holding_rate": 0.001, "space_elasticity": 0.17}}


def with_preset(scenario: Scenario | str, preset: str | None) -> Scenario:
    """The scenario, with the preset's value for each key that it leaves at its default."""
    scenario = load_scenario(scenario)
    if preset is None:
        return scenario
    one_of("preset", preset, PRESETS)
    return scenario.replace(
        {key: value for key, value in PRESETS[preset].items() if getattr(scenario, key) == DEFAULTS[key]}
    )


def priced(estimates: Estimates, scenario: Scenario) -> pd.DataFrame:
    """The products, each with a price and a cost."""
    products = estimates.records.products
    usual = products.groupby("category")["price"].transform("median").fillna(products["price"].median())
    price = products["price"].fillna(usual).fillna(UNPRICED)
    return products.assign(price=price, cost=products["cost"].fillna(scenario.cost_ratio * price))


def placed(estimates: Estimates, scenario: Scenario, space: int | None) -> tuple[list[dict], tuple[float, float]]:
    """Each store's keys for a scenario, and the depot."""
    records = estimates.records
    if space is not None and not (isinstance(space, Real) and 1 <= space <= MAX_SPACE and space == int(space)):
        raise InputError(f"space must be a whole number of slots from 1 to {MAX_SPACE:,}, not {space!r:.60}.")
    sites = records.stores.fillna(
        {"space": space or np.nan, "opens": scenario.working_day[0], "closes": scenario.working_day[1]}
    )
    if sites["space"].isna().any():
        raise InputError(
            f"The space of store {sites['space'].isna().idxmax()!r} is not known. Give --space, or a store table."
        )
    if records.depot is None:
        sites[["x", "y"]] = make_chain(scenario.replace(stores=len(sites))).stores[["x", "y"]].to_numpy()
    rows = sites.astype({"space": int}).rename_axis("name").reset_index().to_dict("records")
    for row, hours in zip(rows, estimates.traffic):
        row["traffic"] = hours.tolist()
    return rows, records.depot or scenario.depot


def to_scenario(
    estimates: Estimates, space: int | None = None, scenario: Scenario | str = "plain", *, preset: str | None = None
) -> Scenario:
    """The user's stores, products and estimated demand in place of the generated chain, for any experiment.

    All stores of an experiment share one catalogue. So a product that a store does not sell gets no customers
    there, and one slot that is added to the store's space.
    """
    expect("estimates", estimates, Estimates, "what csopt.estimate returns")
    scenario = with_preset(scenario, preset)
    products = priced(estimates, scenario).reset_index()
    sites, depot = placed(estimates, scenario, space)
    current = estimates.demand[estimates.demand["still_sold"]]
    weights = np.zeros((len(sites), len(products)))
    weights[current["store"], current["product"]] = current["demand"] / mean_lot(estimates.lots)
    products = products.sort_values("category", kind="stable")
    for site, own in zip(sites, weights[:, products.index]):
        site |= {"weights": own.tolist(), "space": site["space"] + int((own == 0).sum())}
    groups = [
        dict(
            name=name,
            fresh=bool(rows["fresh"].any()),
            products=rows["product"].tolist(),
            prices=rows["price"].tolist(),
            costs=rows["cost"].tolist(),
            substitution=estimates.gamma[name].tolist(),
        )
        for name, rows in products.groupby("category", sort=False)
    ]
    return scenario.replace(
        name="own chain",
        caveat="",
        layouts="own",
        stores=len(sites),
        sites=sites,
        depot=depot,
        groups=groups,
        shelf_space=max(len(products), *(site["space"] for site in sites)),
        quantity_probabilities=estimates.lots.tolist(),
        quantity_applies_to="all",
        multi_group_share=0,
        promotion_days=0,
        monthly_weights="scaled",
        demand_floor=0,
    )
