"""Configs on their way into the workflow, and what jobs are given."""

import re
import sys
from pathlib import Path

import pytest
from snakemake.common.configfile import load_configfile
from workflow_tools import ROOT, call, snakemake

from tndp.cli.run import snakemake_arguments
from tndp.errors import InputError, TndpError
from tndp.io.native.config_file import load_config
from tndp.model.config import Config, ModelSettings
from tndp.study.settings import run_settings
from tndp.workflow.dependencies import code_files
from tndp.workflow.pool_size import check_pool_size
from tndp.workflow.resources import memory_mb, runtime_minutes, search_workers
from tndp.workflow.settings import alternatives, checked_settings, config_slice, one_design

BASE = ROOT / "config" / "config.yaml"
SCRIPTS = sorted((ROOT / "workflow" / "scripts").glob("*.py"))


def laid_over_base(*files, **overrides):
    return checked_settings([BASE, *files], overrides)


@pytest.mark.parametrize("name", ["config", "smoke", "study", "rome", "rome-1330", "rome-screening"])
def test_a_packaged_config_takes_nothing_from_the_one_below_it(name):
    file = ROOT / "config" / f"{name}.yaml"
    assert laid_over_base(file) == load_config(file)


def test_nested_overrides_are_read_from_text(tmp_path):
    (tmp_path / "cap.yaml").write_text("search:\n  max_fleet: 100\n  population: 7\n")
    search = {"max_fleet": "null", "iterations": "3", "start_from_existing": "true", "keep_lines": ["007"]}
    found = laid_over_base(tmp_path / "cap.yaml", search=search).search
    assert (found.max_fleet, found.iterations, found.start_from_existing) == (None, 3, True)
    assert (found.population, found.keep_lines) == (7, ("007",))


def test_names_of_lines_stay_as_typed(tmp_path):
    (tmp_path / "keep.yaml").write_text("search:\n  keep_lines: [010, NO]\n")
    assert laid_over_base(tmp_path / "keep.yaml").search.keep_lines == ("010", "NO")


def test_each_fault_names_where_it_was_written(tmp_path):
    file = tmp_path / "mine.yaml"
    file.write_text("name: mine\nmodel:\n  walk_wieght: 3\n")
    with pytest.raises(InputError) as error:
        laid_over_base(file, search={"population": "many"})
    assert [(fault.file, fault.row) for fault in error.value.faults] == [(file, 3), ("--config", None)]


def test_the_folder_of_published_results_is_no_name():
    with pytest.raises(InputError, match="Change `name`"):
        laid_over_base(name="published")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seeds: [1]\nsearch:\n  iteratons: 5\n", r"mine\.yaml, row 3: unknown key .* Write `iterations`"),
        ("seeds: [1]\nsearch:\n\titerations: 5\n", r"mine\.yaml, row 3: not valid YAML"),
        ("lines: [40]\nroutes: {a: 5, b: 5, c: 5}\n", r"15 routes, too few for the scenario of 40 lines"),
    ],
)
def test_a_bad_config_stops_before_any_job_without_a_traceback(tmp_path, text, message):
    (tmp_path / "mine.yaml").write_text(text)
    done = call(
        Path(sys.executable).with_name("tndp"), "run", "--config", "mine.yaml", cwd=tmp_path, check=False
    )
    assert done.returncode and re.search(message, done.stdout), done.stdout
    assert "Traceback" not in done.stdout and not (tmp_path / "results").exists()


def test_a_city_too_small_for_a_scenario_stops_before_any_search(tmp_path):
    settings = ["lines=[6,500]", "routes={a: 0, b: 0, c: 500}"]
    done = snakemake(tmp_path, "results/smoke/runs/6/pso/1/lines.csv", "--config", *settings, check=False)
    assert done.returncode and "too few for the scenario of 500 lines" in done.stdout
    assert "Traceback" not in done.stdout and "rule search:" not in done.stdout


def test_kept_lines_add_to_the_pool():
    check_pool_size(8, Config(lines=[10], search={"keep_lines": ["1", "2"]}))
    with pytest.raises(TndpError, match="7 routes"):
        check_pool_size(7, Config(lines=[10], search={"keep_lines": ["1", "2"]}))


def test_rome_depends_on_the_public_files(data, tmp_path):
    plan = snakemake(tmp_path, "--dry-run", "build_instance", config=ROOT / "config" / "rome.yaml").stdout
    assert str(data.resolve() / "rome" / "network_nodes.csv") in plan


def test_tndp_run_tells_files_from_settings_and_passes_the_rest_on():
    others = ["publish", "name=x", "-n", "--set-threads", "search=2"]
    assert snakemake_arguments(["smoke", "seeds=[1,2]"], None, others) == [
        *["--configfile", str(ROOT / "config" / "smoke.yaml"), "--config", "seeds=[1,2]", "name=x"],
        *[
            "--cores",
            "all",
            "--snakefile",
            str(ROOT / "Snakefile"),
            "publish",
            "-n",
            "--set-threads",
            "search=2",
        ],
    ]
    assert "--cores" not in snakemake_arguments([], None, ["-c4"])
    packaged = ", ".join(file.stem for file in sorted((ROOT / "config").glob("*.yaml")))
    with pytest.raises(InputError, match=f"no such file.*{packaged}"):
        snakemake_arguments(["smoek"], None, [])


@pytest.mark.parametrize(
    ("algorithm", "cores", "searches", "workers"),
    [("pso", 2, 15, 1), ("pso", 15, 15, 1), ("pso", 8, 2, 4), ("annealing", 8, 1, 2), ("ga", 200, 1, 50)],
)
def test_a_search_gets_more_workers_only_from_spare_cores(algorithm, cores, searches, workers):
    settings = Config(search={"iterations": 5000}, annealing={"batch": 2})
    assert search_workers(settings, algorithm, cores=cores, searches=searches) == workers


def test_memory_and_run_time_grow_with_the_job_and_the_attempt():
    assert memory_mb(0.3) < memory_mb(5) < memory_mb(5, attempt=2) < memory_mb(5, workers=4)
    rome = {"instance_mb": 5, "evaluations": 25_000}
    assert (
        runtime_minutes(0.3, evaluations=5000) < runtime_minutes(**rome, workers=4) < runtime_minutes(**rome)
    )
    assert runtime_minutes(**rome, attempt=2) > runtime_minutes(**rome)


def test_the_pool_is_given_every_model_setting_that_its_code_reads():
    files = [
        file
        for file in map(Path, code_files(SCRIPTS[0].with_stem("generate_routes")))
        if {"pool", "network"} & set(file.parts)
    ]
    read = {word for file in files for word in re.findall(r"\.(\w+)", file.read_text())}
    given = re.findall(r'"model\.(\w+)"', (ROOT / "workflow" / "rules" / "study.smk").read_text())
    assert {"min_length"} <= read & set(ModelSettings.model_fields) <= set(given)


def test_every_rule_has_the_hash_of_its_own_script_among_its_params():
    rules = "".join(file.read_text() for file in (ROOT / "workflow" / "rules").glob("*.smk"))
    # A rule that uses another has that one's script, and its params unless it gives its own.
    found = re.findall(r"^(?:use rule (\w+) as|rule) (\w+).*:\n((?:(?: .*)?\n)*)", rules, re.MULTILINE)
    scripts = {name: re.findall(r'"\.\./scripts/(\w+)\.py"', body) for _, name, body in found}
    assert sum(map(len, scripts.values())) == rules.count('"../scripts/')
    for used, name, body in found:
        if not used or "    params:" in body:
            hashed = re.findall(r'^    params:\n(?: {8}.*\n)*? {8}code=code\("(\w+)"\)', body, re.MULTILINE)
            assert hashed == scripts[used or name], name


def test_a_scripts_code_files_are_those_that_the_import_graph_gives():
    import grimp

    graph = grimp.build_graph("tndp", cache_dir=None)
    for script in SCRIPTS:
        direct = set(re.findall(r"^from (tndp\.\S+) import", script.read_text(), re.MULTILINE))
        expected = direct.union(*map(graph.find_upstream_modules, direct)) - {"tndp"}
        files = [Path(file).relative_to(ROOT / "src") for file in code_files(script) if file.endswith(".py")]
        found = {".".join(file.with_suffix("").parts).removesuffix(".__init__") for file in files}
        packages = {module.rpartition(".")[0] for module in expected}
        assert expected <= found <= expected | packages, script.name


def test_an_alternative_changes_only_the_keys_that_it_names(tmp_path):
    (tmp_path / "plans.yaml").write_text(
        "design: {buses: 40, seed: 7}\nalternatives:\n"
        "  2030: {budget: 90%}\n  free: {worst_zone: null, seed: 1, keep: [010]}\n"
        "  010: &same {}\n  no: {<<: *same, seed: 3}\n"
    )
    settings = laid_over_base(tmp_path / "plans.yaml")
    base = one_design(settings, {})["design"]
    changed = {
        name: {key: value for key, value in one_design(settings, x)["design"].items() if value != base[key]}
        for name, x in alternatives(settings).items()
    }
    assert changed == {
        "2030": {"budget": 0.9, "buses": None},
        "free": {"worst_zone": None, "seed": 1, "keep": ["010"]},
        "010": {},
        "no": {"seed": 3},
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cut: {budgt: 90%}", "row 2.*Write `budget`"),
        ("cut: {budget: '5'}", "row 2.*5% or 500%"),
        ("cut: {budgets: [90%]}", "cut has `budgets`"),
        ("cut: {budget: 90%, buses: 3}", "cut has both"),
        ("cut: 90%", "row 2.*indented"),
        ("cut 10%: {budget: 90%}", "cut 10%.*letters, digits"),
        ("../up: {}", "names a folder"),
    ],
)
def test_a_bad_alternative_is_refused_before_any_job(tmp_path, text, message):
    (tmp_path / "plans.yaml").write_text(f"alternatives:\n  {text}\n")
    with pytest.raises(InputError, match=message):
        laid_over_base(tmp_path / "plans.yaml")


@pytest.mark.parametrize("option", ["--config", "--configfile"])
@pytest.mark.parametrize(
    ("text", "encoding"),
    [("# Coûts\r\nname: été\r\n", "cp1252"), ("name: été", "utf-16"), ("# none yet", "utf-8")],
)
def test_snakemake_gets_a_config_that_it_can_read(tmp_path, monkeypatch, option, text, encoding):
    monkeypatch.chdir(tmp_path)
    Path("my.yaml").write_bytes(text.encode(encoding))
    given = (["my.yaml"], None, []) if option == "--config" else ([], None, [option, "my.yaml"])
    arguments = snakemake_arguments(*given)
    found = load_configfile(arguments[arguments.index("--configfile") + 1])
    assert found == ({"name": "été"} if "name" in text else {})


def test_a_run_starts_beside_a_folder_named_default(tmp_path):
    (tmp_path / "default").mkdir()
    (tmp_path / "my.yaml").write_text("study: false", encoding="utf-16")
    done = call(Path(sys.executable).with_name("tndp"), "run", "--config", "my.yaml", "-n", cwd=tmp_path)
    assert "rule design:" in done.stdout


def test_no_search_and_no_design_depends_on_the_keys_for_crowding():
    plain = Config()
    other = Config(model={"crowding_rounds": 7, "crowding_exponent": 1, "fixed_capacity": {"metro": 900}})
    assert run_settings(plain, "pso") == run_settings(other, "pso") and one_design(plain, {}) == one_design(
        other, {}
    )
    assert config_slice(plain, "model") == config_slice(other, "model")
