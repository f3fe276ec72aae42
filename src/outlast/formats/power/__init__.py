"""The tables of power-supply studies, and networks from pandapower."""
