"""A small, clean, made-up table of every kind that is read, with the figures that rest on it."""

from collections.abc import Callable
from typing import NamedTuple

import outlast

NETWORK = {
    "sections": "section,from,to,length_km,type,protection,switch_from,transformer\n"
    "s1,S,a,2,line,breaker,no,\ns2,a,b,3.5,cable,none,yes,\ns3,b,c,1,line,fuse,no,tx\ns4,a,d,0.5,line,fuse,no,\n",
    "equipment": "type,failure_rate,per,repair_h,switching_h,planned_rate,planned_h\n"
    "line,0.1,km_year,4,1,0.02,5\ncable,0.04,km_year,30,2,,\ntx,0.02,year,100,1,0.2,8\n",
    "loads": "node,customers,average_mw,peak_mw,class\nc,10,0.4,0.9,homes\nd,25,0.1,0.2,shops\nb,7,0.3,0.5,homes\n",
    "sources": "node\nS\nT\n",
    "ties": "from,to,capacity_mw\nb,T,0.6\n",
    "generators": "node,capacity_mw,availability\nc,1,0.9\n",
    "costs": "class,cost_per_kwh,cost_per_kw\nhomes,3,0.5\nshops,12,2\n",
}
UNITS = "capacity_mw,count,forced_outage_rate,mttr_h,derated_mw,derated_rate\n50,2,0.1,50,30,0.05\n20,3,0.05,20,,\n"
HOURS = "hour,load_mw,wind_mw\n1,100,5\n3,150,0\n2,120,12\n4,90,30\n"
PARTS = (
    "name,type,count,rate (FIT),load,temperature,k_quality\n"
    "U1,digital-ic,2,350,0.3,70,1.5\nC1,ceramic-capacitor,12,20,0.5,55,\nR1,metal-film-resistor,30,5,0.4,40,2\n"
)
PHASES = "name,duration (h),environment,humidity\nrun,5000,railway,85\nwait,3000,laboratory,\n"
ORDERS = (
    "asset,type,start,restored,mode,cost\nP1,corrective,2024-02-10 08:00,2024-02-10 20:00,seal,40\n"
    "P2,corrective,2024-04-20 00:30,2024-04-21 06:00,shaft,90\nP2,planned,2024-07-01 09:00,2024-07-03 10:00,,15\n"
    "P1,corrective,2024-10-02 10:00,2024-10-02 16:00,seal,35\n"
)
ASSETS = "asset,class,from,to,duty\nP1,pump,2024-01-01,2025-01-01,0.5\nP2,pump,2024-02-01,2024-12-01,0.9\n"


class Kind(NamedTuple):
    text: str
    study: Callable
    keys: tuple[str, ...]

    def answer(self, text, folder):
        """The figures and the warnings."""
        found = self.study(saved(folder, "table", text), folder).to_dict()
        return [found.get(key) for key in self.keys], found["warnings"]


def saved(folder, name, text):
    (path := folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return path


def records(text, **options):
    def study(path, _):
        return outlast.fit(path, "exponential", times=50, time_unit="h", bounds="wald", **options)

    return Kind(text, study, ("units", "failures", "mean"))


def history(text):
    return Kind(text, lambda path, _: outlast.growth(path, "crow_amsaa", time_unit="h"), ("failures", "end", "trend"))


def network(name):
    def study(path, folder):
        return outlast.feeder({key: saved(folder, key, text) for key, text in NETWORK.items()} | {name: path})

    return Kind(NETWORK[name], study, ("saifi", "saidi", "ens_mwh", "cost"))


def components(path, folder):
    (model := folder / "m.yaml").write_text(f"components: {path.name}\nsystem: {{formula: a-b/c}}")
    return outlast.analyze(outlast.load(model), 100, only="reliability")


ADEQUACY, OUTAGES = ("lole_hours", "eens_mwh", "lolf"), ("saifi", "saidi", "caifi", "ens_mwh", "planned_saidi")
FLEET = ("failures", "mtbf", "mttr", "availability")
KINDS = {
    "status": records("time,status\n31,failed\n12,suspended\n55,failed\n47,failed\n80,suspended\n"),
    "russian": records("Наработка (сут),Состояние,Количество\n31,отказ,2\n12,работает,7\n55,отказ,1\n80,работает,40\n"),
    "entry": records("hours,event,entry\n31,1,20\n12,0,0\n55,1,5\n47,1,30\n80,0,41\n"),
    "large counts": records("hours,censored,count\n31,0,120\n12,1,380\n55,0,45\n80,1,900\n"),
    "modes": records("hours,mode\n31,wear\n12,none\n55,crack\n47,wear\n80,none\n"),
    "intervals": records("lower,upper,count\n0,20,3\n20,50,6\n50,90,2\n90,,11\n"),
    "two lists": records("failures,suspensions\n31,60\n55,80\n47,\n"),
    "inspections": records("hours,inspected,failed\n50,20,1\n100,25,4\n150,18,7\n"),
    "life table": records("hours,failed,suspended\n50,2,1\n100,3,0\n150,1,9\n"),
    "dates": records(
        "installed,failure date,last seen\n2024-01-01 08:00,2024-02-11 10:30,\n2024-01-05 12:00,,2024-03-01 09:00\n"
        "2024-01-09 07:15,2024-01-30 18:00,\n2024-01-09 07:45,,2024-02-20 09:00\n",
        as_of="2024-06-01",
    ),
    "growth": history("time,status\n2,F\n7,F\n31,F\n90,F\n270,F\n400,S\n"),
    "growth by periods": history("week,failures\n1,9\n2,6\n3,7\n4,1\n"),
    "growth by gaps": history("tbf,status\n2,F\n7,F\n31,F\n90,F\n130,S\n"),
    "orders": Kind(ORDERS, lambda path, folder: outlast.fleet(path, saved(folder, "assets", ASSETS)), FLEET),
    "assets": Kind(ASSETS, lambda path, folder: outlast.fleet(saved(folder, "orders", ORDERS), path), FLEET),
    "ages": Kind(
        "asset,age,status,downtime\nA,31,failed,2\nA,55,failed,7\nA,90,suspended,\nB,12,failed,3\nB,80,suspended,\n",
        lambda path, _: outlast.fleet(path, time_unit="h", ahead=20),
        FLEET,
    ),
    "units": Kind(UNITS, lambda path, folder: outlast.adequacy(path, saved(folder, "load", HOURS)), ADEQUACY),
    "hours": Kind(HOURS, lambda path, folder: outlast.adequacy(saved(folder, "units", UNITS), path), ADEQUACY),
    "outages": Kind(
        "start,end,customers,location,planned,load (kW)\n2024-01-15 10:00,2024-01-15 12:00,400,a,no,300\n"
        "2024-06-30 23:45,2024-07-01 00:15,100,b,yes,80\n2024-12-01 08:00,2024-12-01 12:10,250,c,no,410\n",
        lambda path, _: outlast.outages(path, 2000),
        OUTAGES,
    ),
    "outage lengths": Kind(
        "start,duration (min),customers\n2024-01-15 10:00,90,400\n2024-06-30 23:45,3,100\n2024-12-01 08:00,45,250\n",
        lambda path, _: outlast.outages(path, 2000),
        OUTAGES,
    ),
    **{name: network(name) for name in NETWORK},
    "parts": Kind(PARTS, lambda path, _: outlast.predict(path, environment="railway"), ("rate",)),
    "phases": Kind(PHASES, lambda path, folder: outlast.predict(saved(folder, "parts", PARTS), phases=path), ("rate",)),
    "components": Kind(
        "id,law,mean,sd,scale,shape,shift\na,exponential,800,,,,\nb,normal,300,40,,,20\nc,weibull,,,170,2.5,\n",
        components,
        ("reliability",),
    ),
    "calculator": Kind(
        "up,repair,planned\n400,10,\n200,,70\n300,20,\n",
        lambda path, _: outlast.calc("operating-log", log=path),
        ("mtbf", "availability", "utilisation"),
    ),
}
