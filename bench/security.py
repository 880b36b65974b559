"""N-1 commitment on UnitCommitment.jl's matpower instances in $UCJL_FOLDER, and on the cases in $CASES."""

import gzip
import json
import os
from pathlib import Path

from bench.cases import WORK
from bench.harness import duration, peak_megabytes, show, show_speedup, show_target
from bench.large import Run, command_for, commit

RACED = ("case1354pegase", "case1951rte", "case2868rte")
SPEEDUP = 20
PATIENCE = 25  # The peer is stopped after so many times our time.
MINUTE = 60


def race(label: str, case: Path, gap: float) -> None:
    """`milp` is HiGHS on our tight model, which gains only the rows of violated flowgates."""
    ours = commit(case, "--gap", gap, "--time-limit", MINUTE, rounds=2)
    peer = commit(case, "--gap", gap, "--time-limit", PATIENCE * ours.solver_seconds, method="milp", rounds=1)
    if not ours.is_proved:
        raise RuntimeError(f"lagrange did not prove {label}")
    # When its time is up, milp falls back on a schedule of lagrange's.
    outcome = "" if peer.is_proved and peer.method == "milp" else "not within "
    show(label, f"lagrange {duration(ours.solver_seconds)}, milp {outcome}{duration(peer.solver_seconds)}")
    show_speedup("  times sooner", peer.solver_seconds / ours.solver_seconds, SPEEDUP)


def timed(run: Run) -> str:
    return duration(run.seconds) if run.is_proved else f"open at {run.gap:.2%}"


def with_a_tenth_of_the_contingencies(instance: Path) -> Path:
    data = json.loads(gzip.decompress(instance.read_bytes()))
    data["Contingencies"] = dict(list(data["Contingencies"].items())[::10])
    WORK.mkdir(parents=True, exist_ok=True)
    (fewer := WORK / "fewer_contingencies.json").write_text(json.dumps(data))
    return fewer


def run_instances(instances: list[Path]) -> None:
    print("\nN-1 commitment to a proved 0.5% and 0.1%: the whole process, on one thread")
    times, memories = [], []
    for instance in instances:
        rough, fine = (
            commit(instance, "--gap", gap, "--time-limit", MINUTE, rounds=1) for gap in (5e-3, 1e-3)
        )
        times.append(rough.seconds if rough.is_proved else float("inf"))
        memories.append(peak_megabytes(*command_for(instance, "--gap", 5e-3)))
        show(instance.name, f"{timed(rough):<12}{timed(fine):<12}{memories[-1]:.0f} MB")
    show_target("slowest to 0.5%", duration(max(times)), max(times) < MINUTE, "a minute")
    show_target("most memory", f"{max(memories):.0f} MB", max(memories) < 1000, "1 GB")
    fewer = commit(with_a_tenth_of_the_contingencies(instances[-1]), "--gap", 5e-3, rounds=1)
    show("the last with a tenth of its contingencies", timed(fewer))

    print("\nAgainst HiGHS to a proved 0.1%, solver against solver")
    for instance in instances:
        if instance.name.startswith(RACED):
            race(instance.name, instance, 1e-3)


def run() -> None:
    folder = Path(os.environ.get("UCJL_FOLDER", ""))
    instances = sorted(folder.rglob("case*.json.gz"), key=os.path.getsize) if folder.parts else []
    instances = [instance for instance in instances if "matpower" in instance.resolve().parts]
    if instances:
        run_instances(instances)
    else:
        print("\nFor N-1 commitment, name a folder with the matpower instances, as in UCJL_FOLDER=instances")
    for case in map(Path, os.environ.get("CASES", "").split()):
        race(f"{case.name}, to 1%", case, 0.01)
