"""A whole small analysis against the time that RePyability takes to import, and what other dependencies would cost."""

from timing import DATA, OUTLAST, PEERS, command

PARSE = """
import time, yaml, ruamel.yaml
text = "".join(f"c{i}: {{mttf: {i + 1}, mttr: 4}}\\n" for i in range(10_000))
for parse in (lambda: list(yaml.parse(text, yaml.CBaseLoader)), lambda: ruamel.yaml.YAML().load(text)):
    start = time.perf_counter()
    parse()
    print(round(time.perf_counter() - start, 2), end=" s, ")
"""

formula = "--formula", "19/19/19-14-38/38-59-44-60", "--components", DATA / "labs" / "repair.csv", "--time", 8
ours = command(*OUTLAST, "analyze", *formula, repeats=7)
peer = command(PEERS, "-c", "import repyability", repeats=7)
print(ours.output.splitlines()[0])
print(f"outlast {ours.seconds:.3f} s, import repyability {peer.seconds:.3f} s, ratio {ours.seconds / peer.seconds:.2f}")
for line in ("pass", "import click, yaml", "import typer, ruamel.yaml; from pydantic import BaseModel"):
    print(f"{line}: {command(PEERS, '-c', line, repeats=7).seconds:.3f} s")
print("10,000 components, by PyYAML's events and by ruamel.yaml:", command(PEERS, "-c", PARSE).output)
