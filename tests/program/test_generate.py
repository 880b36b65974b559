import csv
import json

import pytest
from conftest import ROOT, answer, claims, heavy, refusal


def test_each_mistake_is_caught_under_its_own_rule_alone(suite):
    folder, cases = suite
    for case in cases:
        breaks_a_rule = case["rule"] not in ("cost", "optimality")
        path = folder / case["name"]
        verdict = answer("verify", path, path / "mistaken.json", status=int(breaks_a_rule))
        assert {found["rule"] for found in verdict["violations"]} == (
            {case["rule"]} if breaks_a_rule else set()
        )
        assert case["rule"] != "cost" or claims(verdict)["cost"] == "wrong"
        assert case["rule"] != "optimality" or verdict["optimality"] == "not_optimal"
    assert {case["rule"] for case in cases} >= {
        *("pmin", "min_up", "min_down", "ramp_up", "ramp_down", "start_limit", "stop_limit"),
        *("must_run", "reserve", "line", "cap", "prohibited_zone"),
        *("outage", "forced_status", "least_fuel", "storage", "min_energy", "final_energy"),
        *(
            "reserve_product",
            "award",
            "award_energy",
            "link",
            "island",
            "interface",
            "unserved",
            "contingency",
        ),
    }


def test_each_mistake_moves_the_optimum(suite):
    folder, cases = suite
    for case in cases:
        mistaken = json.loads((folder / case["name"] / "mistaken.json").read_text())
        assert mistaken["objective"] == case["optimum_if_mistaken"]
        assert abs(mistaken["objective"] / case["optimum"] - 1) > 0.005


def test_the_manual_counts_the_mistakes_and_names_their_rules(suite):
    manual = "".join((ROOT / "docs" / name).read_text() for name in ("verify.md", "checker.md"))
    assert f"each of {len(suite[1])} mistakes" in manual
    assert all(f"`{case['rule']}`" in manual for case in suite[1])


@heavy
def test_the_folder_and_the_pglib_uc_file_hold_the_same_case(suite):
    folder, cases = suite
    with (folder / "suite.csv").open() as index:
        assert [float(row["optimum"]) for row in csv.DictReader(index)] == [case["optimum"] for case in cases]
    assert sum(case["pglib_uc"] for case in cases) == len(list(folder.glob("*.json"))) > 20
    for case in cases:
        for form in [case["name"]] + [case["name"] + ".json"] * case["pglib_uc"]:
            solution = folder / case["name"] / "optimum.json"
            verdict = answer("verify", folder / form, solution, "--gap", 1e-6, "--require-optimal")
            assert verdict["cost"] == pytest.approx(case["optimum"])
            assert verdict["note"].startswith("Synthetic")


@heavy
def test_a_seed_gives_the_same_files_and_nothing_is_overwritten(suite, tmp_path):
    def contents(folder):
        return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}

    answer("generate", tmp_path, "--seed", 7, "--threads", 1)
    assert "exists already" in refusal("generate", tmp_path, "--seed", 8)
    assert contents(tmp_path) == contents(suite[0])
