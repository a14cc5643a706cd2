"""`csopt plan`: time and memory on large files, and the accuracy of its estimates."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import csopt
from studies.recovery import against_truth, as_records, hidden_hours
from studies.till import simulated_records
from tests.benchmarks.measure import Figure, process
from tests.sales.test_advice import shop


def _as_web_orders(sales: pd.DataFrame) -> pd.DataFrame:
    number, total = np.arange(len(sales)), sales["quantity"] * sales["price"]
    columns: dict[str, object] = {"Name": [f"#{order}" for order in number]}
    columns |= {"Email": "buyer@example.com", "Financial Status": "paid"}
    columns |= {"Currency": "KRW", "Subtotal": total, "Shipping": 0, "Taxes": 0, "Total": total, "Discount Code": ""}
    columns |= {"Created at": sales["date"].astype(str) + " +0900", "Lineitem quantity": sales["quantity"]}
    columns |= {"Lineitem name": sales["product"], "Lineitem price": sales["price"], "Lineitem sku": ""}
    columns |= {"Billing Name": "A buyer", "Notes": "", "Cancelled at": "", "Vendor": "Us", "Location": sales["store"]}
    return pd.DataFrame(columns | {"Id": 10**12 + number})


def plan() -> Iterator[Figure]:
    """Simulated receipts, each with its own time to the second, and their stock-outs."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for stores, millions in ((1, 0), (11, 1), (104, 10)):  # the first run only compiles
            tables = simulated_records(csopt.Scenario(stores=stores, days=91))
            tables["sales"] = tables["sales"].head(millions * 10**6 or 1000)
            for kind, table in tables.items():
                table.to_csv(folder / f"{kind}.csv", index=False)
            extras = [
                x
                for kind in ("products", "stock_outs", "stores")
                for x in (f"--{kind.replace('_', '-')}", folder / f"{kind}.csv")
            ]
            time, memory = process("-m", "csopt", "plan", folder / "sales.csv", *extras, "--out", folder / "plan.csv")
            if millions:
                rows = f"{len(tables['sales']):,} rows"
                yield Figure(f"csopt plan, {rows}, s", time, at_most=10 * millions)
                yield Figure(f"csopt plan, {rows}, GB", memory, at_most=millions)
            if millions == 1:
                _as_web_orders(tables["sales"]).to_csv(folder / "orders.csv", index=False)
                options = "--space", "8000", "--preset", "shop", "--out", folder / "plan.csv"
                time, memory = process("-m", "csopt", "plan", folder / "orders.csv", *options)
                yield Figure("the same rows as a web shop's orders of 20 columns, s", time, at_most=10)
                yield Figure("the same rows as a web shop's orders of 20 columns, GB", memory, at_most=1)


def estimates() -> Iterator[Figure]:
    """90 days of the default chain under CURRENT, on ten seeds."""
    found = []
    for seed in range(1, 11):
        scenario = csopt.Scenario(days=91, seed=seed)
        tables = simulated_records(scenario)
        found.append(against_truth(csopt.estimate(as_records(tables)), tables["truth"], scenario))
    groups = pd.concat(found)
    fresh = 100 * groups.loc["fresh meals"].mean()
    yield Figure("fresh meals: raw sales fall short by, %", -fresh["raw bias"])
    yield Figure("fresh meals: one product's absolute error at one store, %", fresh["absolute error"])
    yield Figure("largest bias of a group's demand, %", 100 * groups["bias"].abs().max(), at_most=2)
    yield Figure("groups whose share is within 0.05, % of 50", 100 * (groups["share error"].abs() <= 0.05).mean(), 90)
    yield Figure("mean absolute error of a group's share", groups["share error"].abs().mean(), at_most=0.05)
    for what in ("demand", "share", "pairs"):
        yield Figure(f"95% intervals that cover the truth, {what}, %", 100 * groups[f"{what} covered"].mean(), 90, 99)


def alarms() -> Iterator[Figure]:
    """Shops of 3 to 200 products over 14 to 365 days, with fast and slow sellers, bulk buyers and busy weekdays."""
    rng, false_alarms, noticed = np.random.default_rng(1), [], []
    for _ in range(200):
        products, days = rng.choice([3, 20, 200]), rng.choice([14, 30, 90, 365])
        weekday = rng.gamma(10, 1 / 10, 7)[np.arange(days) % 7, None]
        mean = np.append(20, np.exp(rng.uniform(np.log(0.02), np.log(50), products - 1))) * weekday
        customers = rng.poisson(mean * rng.gamma(10, 1 / 10, mean.shape))
        sales = customers + rng.poisson(rng.choice([0, 3]) * rng.binomial(customers, 0.3))
        steady = shop(dict(enumerate(sales.T)))
        false_alarms.append(len(steady.changes) or steady.demand["quiet_days"].any())
        if days >= 90:
            sales[-21:, 0] = rng.binomial(sales[-21:, 0], 1 / 3)
            noticed.append((shop(dict(enumerate(sales.T))).changes["product"] == 0).any())
    yield Figure(
        "steady shops with any warning of change or silence, %", 100 * np.mean(np.bool_(false_alarms)), at_most=5
    )
    yield Figure("falls of a good seller to a third for 3 weeks that are named, %", 100 * np.mean(noticed), at_least=80)


def public() -> Iterator[Figure]:
    """FreshRetailNet with hours hidden, averaged over five draws of the stock-outs. Needs the outside data."""
    source = Path(__file__).parents[3] / "shared" / "reference" / "sales" / "freshretailnet_17_stores.csv.gz"
    if not source.exists():
        print(f"Skipped: there is no {source.name}.")
        return
    with tempfile.TemporaryDirectory() as folder:
        found = pd.concat(hidden_hours(source, Path(folder, "hidden.csv"), seed=seed) for seed in range(5))
    means = 100 * found.groupby(level=0, sort=False).mean()
    for way, (bias, error) in means.iterrows():
        ours = way == "csopt"
        yield Figure(f"hidden hours, {way}: size of bias, %", abs(bias), at_most=3 if ours else np.inf)
        yield Figure(f"hidden hours, {way}: error, %", error, 0, means["error"].drop("csopt").min() if ours else np.inf)
