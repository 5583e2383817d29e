"""Record the release: ``python tests/release/record.py CHECKOUT``.

CHECKOUT is a folder that holds the release's files. Its library is the one that runs.
"""

import argparse
import shutil
import sys
from pathlib import Path


def record():
    from release import names, records, results, subclasses
    from release.results import rounded

    from lessons_lib.studies import budget

    def plain(found):
        return {name: rounded(values) for name, values in found.items()}

    def entry(case, fit, y, measure, walks):
        estimates = results.estimates(fit)
        run = fit.model.filter(estimates["params"], y)
        errors = rounded(results.errors(run, case)) if estimates["params"] else []
        walk = {"walk": rounded(results.walked(fit.model), 8)} if walks else {}
        given = plain(measure(run))
        return {"name": fit.model.name, **estimates, "errors": errors, "given": given, **walk}

    library, own, y = {}, {}, results.returns()
    for case in results.MODELS:
        fit, walks = results.fitted(case), case in results.WALKERS
        library[case] = entry(case, fit, results.returns(case), results.downstream, walks)
    for case, model in subclasses.MODELS.items():
        measure = results.in_sample if case in subclasses.OWN_DENSITY else results.downstream
        own[case] = entry(case, model.fit(y), y, measure, case in subclasses.WALKERS)

    records.FOLDER.mkdir(exist_ok=True)
    records.write("names", names.all_names())
    records.write("commands", names.all_commands())
    records.write("results", library)
    records.write("searches", {case: plain(results.searched(case)) for case in results.SEARCHES})
    records.write("subclasses", own)
    shutil.rmtree(records.FOLDER / "budget_study", ignore_errors=True)
    budget.run_study(results.DESIGN, records.FOLDER / "budget_study")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path)
    checkout = parser.parse_args().checkout.resolve()
    if not (checkout / "lessons_lib" / "__init__.py").is_file():
        parser.error(f"{checkout} holds no lessons_lib.")
    sys.path[:1] = [str(checkout), str(Path(__file__).resolve().parents[1])]
    import lessons_lib

    print(f"Recording {Path(lessons_lib.__file__).parent}")
    record()


if __name__ == "__main__":
    main()
