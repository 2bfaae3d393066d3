"""Sweeps on every kind of executor, and through hangs, crashes and interruptions."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pandas as pd
import psutil
import pytest

import femnotch as fn
from femnotch.cli import main


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def all_gone(solves):
    for solve in solves():
        try:
            if psutil.Process(solve["pid"]).status() != psutil.STATUS_ZOMBIE:
                return False
        except psutil.NoSuchProcess:
            pass
    return True


def assert_lost_one_row(found):
    assert list(found["status"]) == ["ok", "failed: the worker died (exit code 9)", "ok"]
    assert found["kt_gross"][0] == pytest.approx(8.93, rel=1e-3)


def test_a_hang_or_a_crash_costs_its_row_and_is_tried_again(
    strip_file, solves, monkeypatch, tmp_path
):
    options = {"grid": {"specimen.width": [25, 30, 31, 26]}, "output": tmp_path / "out.xlsx"}
    monkeypatch.setenv("HANG_AT", "30")
    monkeypatch.setenv("DIE_AT", "31")
    found = fn.sweep(strip_file, **options, timeout=4, workers=2)
    assert [status[:15] for status in found["status"]] == [
        "ok",
        "failed: timeout",
        "failed: the wor",
        "ok",
    ]
    assert all_gone(solves)
    monkeypatch.delenv("HANG_AT")
    monkeypatch.delenv("DIE_AT")
    assert set(fn.sweep(strip_file, **options, workers=1)["status"]) == {"ok"}
    assert [solve["width"] for solve in solves()[4:]] == [30, 31]
    assert [path.name for path in tmp_path.iterdir()] == ["out.xlsx"]


@pytest.mark.parametrize("how", ["kill", "ctrl-c"])
def test_the_same_command_resumes(strip_file, solves, tmp_path, how):
    if how == "ctrl-c" and os.name == "nt":
        pytest.skip("Ctrl-C cannot be sent to one process on Windows")
    table, journal = tmp_path / "in.csv", tmp_path / "out.csv.resume"
    table.write_text("specimen.width\n25\n26\n30\n27\n")
    command = [sys.executable, "-m", "femnotch", "sweep", strip_file, "--workers", "1"]
    command += ["--table", table, "-o", tmp_path / "out.csv"]
    with subprocess.Popen(
        command,
        env=os.environ | {"HANG_AT": "30"},
        stderr=subprocess.PIPE,
        # A test run in the background would otherwise hand down that Ctrl-C is ignored.
        preexec_fn=(lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
        if how != "kill"
        else None,
    ) as first:
        try:
            wait_until(lambda: len(solves()) == 3 and journal.read_text().count("\n") == 2)
            if how == "ctrl-c":
                first.send_signal(signal.SIGINT)
                assert first.communicate(timeout=60)[1].strip() == b"femnotch: interrupted"
                assert first.returncode == 130
        finally:
            first.kill()
    wait_until(lambda: all_gone(solves))
    with journal.open("a") as file:
        file.write('["a line cut sho')
    table.write_text("specimen.width\n25\n26.5\n30\n27\n")
    second = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "1 from the interrupted run" in second.stderr
    assert [solve["width"] for solve in solves()[3:]] == [26.5, 30, 27]
    assert list(pd.read_csv(tmp_path / "out.csv")["force"]) == pytest.approx(
        [67 * 1.8 * width for width in (25, 26.5, 30, 27)]
    )
    assert not journal.exists()


def test_a_script_needs_no_main_guard(strip_file, tmp_path):
    (tmp_path / "script.py").write_text(
        "import femnotch as fn\nprint('once')\n"
        f"print(*fn.sweep({str(strip_file)!r}, grid={{'specimen.width': [25, 26]}})['status'])"
    )
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("once\nok ok\n", "")


def spawning_pool():
    return ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn"))


@pytest.mark.parametrize("pool", [lambda: ThreadPoolExecutor(2), spawning_pool])
def test_any_executor(strip_file, solves, monkeypatch, pool):
    monkeypatch.setenv("DIE_AT", "31")
    with pool() as executor:
        grid = {"specimen.width": [25, 31, 26]}
        assert_lost_one_row(fn.sweep(strip_file, grid=grid, executor=executor))
        assert executor.submit(abs, -1).result() == 1
    wait_until(lambda: all_gone(solves))


def test_a_broken_executor_loses_no_row(strip_file):
    with spawning_pool() as executor:
        executor.submit(os._exit, 1)
        found = fn.sweep(strip_file, grid={"specimen.width": [25, 26]}, executor=executor)
    assert list(found["status"]) == ["ok", "ok"]


def test_a_dask_cluster(strip_file, solves, monkeypatch, tmp_path):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setenv("DIE_AT", "31")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        local_directory=str(tmp_path),
    ) as cluster:
        command = ["sweep", strip_file, "--grid=specimen.width=25,31,26", "-o", tmp_path / "a.csv"]
        assert main([*map(str, command), "--scheduler", cluster.scheduler_address]) == 1
        assert_lost_one_row(pd.read_csv(tmp_path / "a.csv"))
        tasks = cluster.scheduler.task_prefixes
        assert sum(prefix.state_counts["memory"] for prefix in tasks.values()) == 3
    wait_until(lambda: all_gone(solves))
