"""Peak memory of `plan` for 50,000 products with long names, beside short ones. Linux only.

`python benchmarks/long_names.py [OUTPUT ...]` runs each in a process of its own, capped at 3 GiB.
"""

import random
import subprocess
import sys
import tempfile
from pathlib import Path

OUTPUTS = {"table": [], "json": ["--json"], "csv": ["-o", "plan.csv"], "xlsx": ["-o", "plan.xlsx"]}
WORDS = ["tea", "green", "large", "organic", "box", "of", "twelve", "blend", "mug"]
PROBE = """
import re, resource, sys
from pathlib import Path
resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
sys.path.insert(0, sys.argv[1])
from omniplanner.cli import main
assert main(["plan", *sys.argv[2:]]) == 0
print(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1], file=sys.stderr)
"""


def write_products(path, length):
    draw = random.Random(1)
    with path.open("w") as text:
        text.write("SKU,Name,Supplier,Price,Cost,On hand,Store demand,Online demand\n")
        for number in range(50_000):
            name = f"{number} {' '.join(draw.choices(WORDS, k=length // 4))}"[:length]
            text.write(f"S{number},{name},Supplier {number % 40},{5 + number % 20},2,{number % 30},3,1\n")


def peak_mib(path, output):
    command = [sys.executable, "-c", PROBE, Path(__file__).resolve().parents[1], path, *OUTPUTS[output]]
    done = subprocess.run(
        command, cwd=path.parent, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True
    )
    return int(done.stderr.split()[-1]) / 1024


def main():
    with tempfile.TemporaryDirectory() as folder:
        for length in (2000, 20):
            path = Path(folder, "products.csv")
            write_products(path, length)
            for output in sys.argv[1:] or OUTPUTS:
                print(f"{length:>5} characters, {output:<6}{peak_mib(path, output):6.0f} MiB", flush=True)


if __name__ == "__main__":
    main()
