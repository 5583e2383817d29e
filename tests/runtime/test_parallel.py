import joblib
import pytest

from lessons_lib.runtime.parallel import in_parallel


@pytest.mark.parametrize("tasks", [1, 1000])
def test_there_are_no_more_workers_than_cores_or_tasks(tasks, monkeypatch):
    asked, parallel = [], joblib.Parallel
    monkeypatch.setattr(joblib, "Parallel", lambda n, **kw: asked.append(n) or parallel(1, **kw))
    assert list(in_parallel(abs, [(-1,)] * tasks, 100_000, "tasks", False)) == [1] * tasks
    assert asked == [min(tasks, joblib.cpu_count())]
