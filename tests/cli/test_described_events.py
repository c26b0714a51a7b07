import json
import subprocess
import sys


def omniplanner(*arguments):
    command = [sys.executable, "-m", "omniplanner", *map(str, arguments), "--date", "2027-01-04"]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def test_discounts_kinds_and_blank_factors_survive_an_export(tmp_path):
    products, events, german, out = (tmp_path / name for name in ("p.csv", "e.csv", "g.csv", "out.xlsx"))
    products.write_text("SKU,Price,Cost,On hand,Store demand,Lead time\nA,10,4,40,5,3\n")
    events.write_text("From,To,SKU,Discount,Kind,Store factor\n2027-01-08,2027-01-12,A,25%,Leaflet,1\n")
    german.write_text("Von;Bis;SKU;Rabatt;Aktionsart\n20.01.2027;22.01.2027;A;30 %;Prospekt\n")
    omniplanner("plan", products, events, german, "--method", "heuristic", "-o", out)
    read = json.loads(omniplanner("check", out, "--json"))["events"]
    assert [[each[key] for key in ("discount", "kind", "store_factor", "online_factor")] for each in read] == [
        [0.25, "Leaflet", 1, None],
        [0.3, "Prospekt", None, None],
    ]
