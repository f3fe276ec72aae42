"""The headers and the words of status that failure records are known by. A header after "~" gives way to any other."""

import re

COLUMNS = {
    "time": "times|t|duration|age|life|lifetime|ttf|time to failure|failure time|failure times|operating time|run time|"
    "runtime|running time|service time|operating hours|mileage|distance|cumulative time|hours|hrs|h|minutes|seconds|"
    "days|weeks|months|years|cycles|km|miles|наработка|наработка до отказа|наработка на отказ|время|время работы|"
    "время до отказа|время отказа|длительность|возраст|пробег|ресурс|срок службы|часы|сутки|дни|месяцы|годы|циклы|км|"
    "~kilocycles|~event time|~state end time|~time failed|~time to f or s|~time to event|~times to failure|~lives|"
    "~time in service|~running hours|~run hours|~survival time|~inspection time|~age at failure|~age at inspection|"
    "~наработки|~наработки до отказа|~суммарная наработка|~время осмотра|~моточасы",
    "status": "state|outcome|f/s|censoring|censor|cens|состояние|статус|исход|цензурирование|признак цензурирования|"
    "~state f or s|~f or s|~censor code|~censoring code|~censoring indicator|~censor type|~censoring type",
    "failed": "event|failure|fail|observed|is failed|event observed|отказ|отказал|событие|признак отказа|"
    "~failures|~отказы|~отказало|~отказов",
    "censored": "suspended|suspension|is censored|right censored|running|survived|цензурировано|приостановка|работает|"
    "~suspensions|~survivors|~right-censored|~приостановки|~приостановлено",
    "count": "counts|n|qty|quantity|frequency|freq|number of units|количество|кол-во|число|частота|"
    "~units|~number|~number in state|~number of events|~number in group|~no. of units|~число изделий|~штук|~шт",
    "lower": "lower bound|left|from|last inspection|last inspected|от|нижняя граница|начало интервала|"
    "~time left|~left time|~interval start|~lower time",
    "upper": "upper bound|right|to|до|верхняя граница|конец интервала|~time right|~right time|~interval end|"
    "~upper time",
    "entry": "entry time|entry age|truncation|left truncation|вход|начало наблюдения|начальная наработка|усечение|"
    "~age at entry",
    "right truncation": "right truncation time|right truncation age|right truncation limit|right-truncation|"
    "right truncated|right-truncated|right truncated at|right trunc|rtrunc|righttruncation|truncation right|"
    "truncation (right)|trunc right|truncated right|upper truncation|truncation upper|upper truncation limit|"
    "усечение справа|правое усечение|правостороннее усечение|время усечения справа|наработка усечения справа|"
    "граница усечения справа|правая граница усечения|верхняя граница усечения",
    "mode": "failure mode|cause|вид отказа|причина|причина отказа|тип отказа|~failure cause|~cause of failure",
    "start": "start date|started|installed|installed on|install date|installation date|date installed|in service|"
    "in-service|in service date|in-service date|date in service|commissioned|ввод|дата ввода|ввод в эксплуатацию|"
    "дата ввода в эксплуатацию|дата установки|установлен|дата начала|начало|~start time",
    "failure date": "failed on|failed at|failed date|fail date|date failed|date of failure|дата отказа",
    "end": "end date|ended|removed|removed on|removal date|date removed|дата снятия|дата окончания|снят|конец|"
    "окончание|~end time|~stop",
    "last seen": "as of|конец наблюдения|дата наблюдения|дата осмотра",
    "suspension time": "suspension times|censored time|censored times|right censored times|~censoring times|"
    "наработка до приостановки|наработки до приостановки|наработка до цензурирования|наработки до цензурирования",
    "gap": "~tbf|~gaps|~time between failures|~times between failures|~наработка между отказами|~время между отказами",
    "number failed": "number of failures|failure count|число отказов|~no. failed|~no. of failures|~число отказавших",
    "cumulative failures": "~total failures|~накопленное число отказов",
    "number suspended": "number of suspensions|number of right censored|number censored|число приостановок|"
    "число приостановленных|число снятых",
    "inspected": "number inspected|units inspected|~tested|~number tested|~sample size|осмотрено|число осмотренных|"
    "~проверено|~испытано",
    "found sound": "",
    "at risk": "number at risk|units at risk",
    "group size": "",
    "remaining": "~number remaining|~число работоспособных",
    "time unit": "",
    "restored": "~repaired|~date restored|~restored on|~дата восстановления|~восстановлен|~восстановлено",
}
HISTORY_COLUMNS = COLUMNS | {
    "period": "~week|~month|~day|~year|~interval|~период|~неделя|~месяц|~день|~год|~этап",
    "calendar period": "",
}
"""Those of one system's history, whose failures may be counted by periods."""
WARRANTY_COLUMNS = {"shipment": "~shipment", "shipment size": "~shipment size"}
"""Their other spellings mean other things in other layouts, and count only once the table is known to be this."""
SHIPPED = re.compile(r"ship|sold|sales|produc|deliver|built|отгру|прода|выпу[сщ]|произв|постав|изготов")
SIZE = re.compile(r"quantity|qty|volume|population|size|units|number|count|^n$|число|объем|штук|\bшт")
MEASURES = (
    "temp|celsius|kelvin|fahrenheit|deg|volt|kilovolt|kv|load|stress|press|humid|speed|rpm|current|cost|price|repair|"
    "down|ttr|mttr|темпер|напряж|нагруз|давлен|влажн|скорост|стоимост|цена|ремонт|простой|простоя|восстановл"
)
"""Headers of things that are measured beside a life, and so are no count and no age."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split("|"))


FAILED = _words(
    "f|fail|failed|failure|broken|dead|event|exact|о|o|отк|отказ|отказал|отказала|отказало|отказавший|неисправен|"
    "неисправна|неисправно|неработоспособен|неработоспособна|неработоспособно|вышел из строя|вышла из строя|"
    "вышло из строя"
)
RUNNING = _words(
    "s|c|r|susp|suspended|suspension|censored|right censored|running|still running|working|operating|in service|"
    "survived|survivor|alive|ok|pass|passed|no failure|not failed|cens|rc|unfailed|no fail|still alive|runout|run out|"
    "п|ц|с|р|приостановка|приостановлен|приостановлена|приостановлено|цензурировано|цензурирован|цензурирование|"
    "работает|в работе|исправен|работоспособен|без отказа|нет отказа|не отказал|не отказала|не отказало|снят|снята|"
    "снято|приост|цензура|исправна|исправно|работоспособна|работоспособно|в эксплуатации"
)
LEFT_SERVICE = _words("removed|withdrawn|retired|decommissioned|sold|демонтирован|выведен|продан")
LEFT = _words("left|left censored|l|слева|цензурировано слева")
RIGHT = _words("right|справа|цензурировано справа")
INTERVAL = _words("interval|interval censored|i|интервал|интервальное")
ALSO_MODES = _words("suspension|susp|runout|run out|rc|operating|running|pass")
"""Words of status that may as well name a mode: a vehicle's suspension, or a shaft's runout."""
NO_MODE = _words("none|нет|отсутствует")
TRUE, FALSE = _words("1|yes|y|true|t|да|д|истина"), _words("0|no|n|false|нет|н|ложь")
_SOUND = _words("good|intact|sound|fine|healthy|цел|цела|цело|годен|годна|норма|выдержал")
BLANK = "blank"
"""What the user calls an empty cell."""

SURVIVOR_PHRASE = re.compile(
    r"\b(suspen|censor|surviv|still\b|unfailed|no fail|not fail|n.t fail|without fail|never fail|"
    r"test (stop|end|termin)|end of (the )?test|run ?out|"
    r"приост|цензур|без отказ|не отказ|нет отказ|отказа нет|отказов нет|еще работ)"
)
REMOVAL_PHRASE = re.compile(
    r"\b(scheduled|planned|preventi|preventat|pm\b|upgrad|overhaul|withdr[ae]w|retired|sold\b|running|working|"
    r"in service|in use\b|no (fault|defect|damage)|nff\b|не выявл|не обнаруж|эксплуатиру|"
    r"планов|снят|модерниз|профилакт|ппр\b|списан|работает|в работе|исправ(ен|н)|в эксплуатации)"
)
"""A unit of which one of these is said may not have failed."""
FAILURE_PHRASE = re.compile(r"\b(fail|broke|stopped (running|working)|not (running|working)|отказ|не работает|поломк)")
_PARTS_AND_FAULTS = re.compile(r"\b(suspensions?|run ?outs?)\b")
_IN_SERVICE = _words(
    "removed|replaced|active|operational|serviceable|installed|not applicable|na|n/a|nil|normal|ongoing|spare|"
    "демонтирован|заменен|действует|установлен"
)
_WAYS_TO_FAIL = re.compile(
    r"fail|fault|defect|damag|wear|worn|crack|leak|fatigue|corro|ero[sd]|fractur|br[eo]a?k|ruptur|burst|burn|seiz|"
    r"jam|stuck|stick|short|\bopen|over(heat|load|volt|curr|stress)|pitt|spall|shear|\bbent|deform|buckl|creep|melt|"
    r"clog|block|loos|drift|vibrat|nois|\brust|\bt(ear|orn)|punct|delamin|degrad|contamin|misalign|cavitat|surge|"
    r"electr|mechan|therm|hydraul|software|unknown|^other|random|infant|"
    r"seal|shaft|bearing|bush|gear|valve|pump|motor|engine|brake|spring|belt|chain|hose|pipe|weld|wind|impeller|rotor|"
    r"stator|blade|gasket|coupling|clutch|sensor|relay|switch|fuse|cable|wir(e|ing)|board|solder|batter|capacit|"
    r"insulat|housing|piston|filter|\bfan|t[iy]re|"
    r"отказ|дефект|поврежд|износ|трещин|теч[ьик]|устал|корроз|эроз|излом|полом|разр[уы]|обрыв|пробо|замыкан|\bкз\b|"
    r"перег[ро]|[сп]р?о?гор|прогар|закли|заеда|задир|срез|скол|выкраш|деформ|засор|вибрац|старени|электр|механ|"
    r"внезапн|постепен|проч|неизвест|уплотн|сальник|\bвал|подшип|втулк|шестер|клапан|насос|двигат|тормоз|пружин|"
    r"рем[ен][ньи]|обмотк|ротор|статор|лопат|муфт|датчик|реле|кабел|изоляц|корпус"
)
_DENIAL = re.compile(r"\b(no|not|non|without|within|не|нет|без)\b")
_CODE = re.compile(r"((mode|type|cause|вид|тип) )?([^\W\d]|[^\W\d]{0,3} ?\d+)")
OTHER_EVENTS = re.compile(
    r"\b(inspect|fix(ed|es)?$|repair(ed)?$|mainten|servic(e|ing)$|pm$|check$|calibrat|modif|upgrad|overhaul|"
    r"corrective action|restart$|осмотр|провер|ремонт$|то$|ппр$|обслуж|доработ|устранен|исправлен|модерниз)"
)
"""What a system's log may list beside its failures."""


def spelling(cell: str) -> str:
    """A word of status without what makes no difference to it."""
    if number := re.fullmatch(r"\s*(-?\d+)(?:[.,]0*)?\s*", cell):
        return number[1]
    word = " ".join(re.sub(r"[-_,]", " ", cell.lower().replace("ё", "е")).split()).rstrip(".")
    return word or cell.strip() or BLANK


def may_not_have_failed(word: str) -> bool:
    if (word in RUNNING and len(word) > 1) or word in _SOUND or SURVIVOR_PHRASE.search(word):
        return True
    return bool(REMOVAL_PHRASE.search(word)) and not FAILURE_PHRASE.search(word)


def denies_failure(text: str) -> bool:
    """Whether it says that a unit did not fail, and cannot be the name of a part or of a fault."""
    return bool(SURVIVOR_PHRASE.search(text) and SURVIVOR_PHRASE.search(_PARTS_AND_FAULTS.sub("", text)))


def may_be_no_mode(word: str) -> bool:
    return word in _IN_SERVICE or may_not_have_failed(word)


def names_a_fault(word: str) -> bool:
    """Whether it names a way to fail, or a part that does."""
    return word in FAILED or bool(_WAYS_TO_FAIL.search(word) and not _DENIAL.search(word))


def is_plainly_a_mode(word: str) -> bool:
    """A mere code, such as "B" or "F01", is one too."""
    return names_a_fault(word) or bool(_CODE.fullmatch(word))


def is_also_a_mode(word: str) -> bool:
    return word in ALSO_MODES or bool(_PARTS_AND_FAULTS.search(word))
