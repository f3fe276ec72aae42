"""A whole small analysis against the time that RePyability takes to import."""

from timing import DATA, OUTLAST, PEERS, command

formula = "--formula", "19/19/19-14-38/38-59-44-60", "--components", DATA / "labs" / "repair.csv", "--time", 8
ours = command(*OUTLAST, "analyze", *formula, repeats=7)
peer = command(PEERS, "-c", "import repyability", repeats=7)
print(ours.output.splitlines()[0])
print(f"outlast {ours.seconds:.3f} s, import repyability {peer.seconds:.3f} s, ratio {ours.seconds / peer.seconds:.2f}")
