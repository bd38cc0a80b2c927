"""Uses an installed package as a new user would: python use_package.py FOLDER_OF_CELLS"""

import subprocess
import sys

import batteryrul

cells = batteryrul.read(sys.argv[1])
test = batteryrul.assess(cells, spec=800, out="test.xlsx")
print(test.attrs["summary"])
assert len(test) == cells.cell.nunique() and test.end_of_life.notna().all()

simulate = ["simulate", "--cells", "3", "--cycles", "150", "--out", "young"]
subprocess.run([sys.executable, "-m", "batteryrul", *simulate], check=True)
run = batteryrul.train("quickstart", out="python_run", overwrite=True)
answers = run.predict("young")
print(answers)
assert (answers.prediction > 0).all()
