from pathlib import Path

import pandas as pd

import csopt
from csopt.report import write_csv

if __name__ == "__main__":
    write_csv(
        pd.concat(csopt.run_experiment(name, progress=True) for name in ("plain", "favourable")),
        Path("data/experiment.csv"),
    )
