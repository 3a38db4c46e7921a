"""The SLURM profile, on a one-node cluster that lives in namespaces of its own."""

import shutil
import subprocess
import time
from pathlib import Path

import psutil
import pytest
from workflow_tools import ROOT, call, repeatable_files, snakemake, snakemake_command

NAMESPACES = ["--net", "--mount", "--uts", "--pid"]
PROFILE = ["--profile", ROOT / "profiles" / "slurm", "--slurm-no-account"]
QUICK_POLLS = ["--slurm-init-seconds-before-status-checks", "2", "--seconds-between-status-checks", "2"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The words that run a command on the cluster's node."""
    if missing := [
        tool for tool in ("slurmctld", "slurmd", "munged", "ip", "unshare") if not shutil.which(tool)
    ]:
        pytest.skip(f"needs SLURM (Debian: slurm-wlm, munge, iproute2); not found: {', '.join(missing)}")
    unshare = ["unshare", *NAMESPACES, "--fork", "--kill-child", "--mount-proc"]
    if call(*unshare, "true", check=False).returncode:
        pytest.skip("needs root, to start a SLURM cluster in namespaces of its own")
    script = Path(__file__).with_name("one_node_slurm.sh")
    command = [*unshare, "bash", script, tmp_path_factory.mktemp("slurm")]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as node:
        assert node.stdout.readline() == "ready\n"
        (first,) = psutil.Process(node.pid).children()
        yield ["nsenter", "--target", str(first.pid), *NAMESPACES]


def jobs(cluster):
    """The searches that SLURM has seen, in order."""
    listing = call(
        *cluster, "squeue", "--states=all", "--noheader", "--sort=i", "--format=%i %T %C %k"
    ).stdout
    return [row.split()[:3] for row in listing.splitlines() if "rule_search" in row]


def test_the_smoke_config_gives_the_same_results_as_on_one_core(cluster, smoke, tmp_path):
    # One scenario has every rule and algorithm. The other tables span all scenarios, and are made locally.
    command = [*cluster, *snakemake_command(tmp_path, "--config", "lines=[10]", *PROFILE)]
    assert call(*command, *QUICK_POLLS).stdout.count("has been submitted with SLURM jobid") == 9
    found, expected = (
        {name: text for name, text in repeatable_files(results).items() if "pool" in name or "/10/" in name}
        for results in (tmp_path / "results" / "smoke", smoke.results)
    )
    assert found == expected and len(found) >= 11
    assert "Nothing to be done" in call(*command).stdout


def test_a_cancelled_search_is_submitted_again_and_resumes(cluster, tmp_path):
    run = Path("results/smoke/runs/10/annealing/1")
    search = [run / "lines.csv", "--config", "annealing={evaluations: 2000}"]
    alone, cancelled = tmp_path / "alone", tmp_path / "cancelled"
    snakemake(alone, *search)
    shutil.copytree(alone, cancelled, ignore=shutil.ignore_patterns("runs"))

    log = tmp_path / "snakemake.log"
    command = [*cluster, *snakemake_command(cancelled, *search, *PROFILE, *QUICK_POLLS)]
    with log.open("w") as file, subprocess.Popen(command, stdout=file, stderr=file) as workflow:
        while not (cancelled / run / "checkpoint.json").exists():
            assert workflow.poll() is None, log.read_text()
            time.sleep(0.05)
        call(*cluster, "scancel", "--me")
        assert workflow.wait(timeout=600) == 0, log.read_text()

    assert [job[1:] for job in jobs(cluster)[-2:]] == [["CANCELLED", "2"], ["COMPLETED", "2"]]
    assert "resum" in (cancelled / "results/smoke/logs/search/10-annealing-1.log").read_text().lower()
    for name in ("history.csv", "lines.csv"):
        assert (cancelled / run / name).read_bytes() == (alone / run / name).read_bytes()
