"""The load on each segment of the first release's town. Run by 2c8e55d, this wrote 2c8e55d/loads.json."""

import json

from released_program import RESULTS, STORED

import tndp


def observe():
    city, config = tndp.load_instance(RESULTS / "instance"), tndp.load_config(STORED / "every_key.yaml")
    plan = tndp.load_plan(RESULTS / "runs/4/annealing/3/lines.csv", city)
    edited = plan[:2] + tuple(line.with_frequency(6) for line in city.existing if line.name == "9")
    evaluations = {
        "today": tndp.evaluate(city),
        "today, kept": tndp.evaluate(city, config=config, keep_frequencies=True),
        "capped": tndp.evaluate(city, plan, config=tndp.Config(model={"max_frequency": 4})),
        "kept": tndp.evaluate(city, edited, keep_frequencies=True),
        "settled": tndp.evaluate(city, plan, config=config, settle=True),
    }
    return {
        name: {
            "segments": [round(float(riders), 4) for line in found.loads for way in line for riders in way],
            "overload": [found.terms.overloaded_passenger_km, found.terms.overload_cost],
        }
        for name, found in evaluations.items()
    }


if __name__ == "__main__":
    print(json.dumps(observe()))
