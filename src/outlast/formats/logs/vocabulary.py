"""The headers and words that logs of repairable assets are known by. A header after "~" gives way to any other."""

import re

from outlast.formats.records.vocabulary import COLUMNS as RECORD_COLUMNS

_ASSET = (
    "asset id|asset no|asset number|assetnum|asset tag|equipment id|equipment no|equipment number|~tag|tag no|"
    "tag number|unit id|machine id|system id|инвентарный номер|инв. №|заводской номер|код оборудования|"
    "единица оборудования|"
    "~equipment|~unit|~machine|~system|~engine|~vehicle|~aircraft|~device|~оборудование|~агрегат|~объект|~изделие|~актив"
)
_CLASS = (
    "asset class|asset type|equipment class|equipment type|machine type|класс|класс оборудования|тип оборудования|"
    "вид оборудования"
)
LOG_COLUMNS = {
    "asset": _ASSET,
    "class": _CLASS,
    "order": "order no|order number|order id|work order|work order no|work order number|work order id|wo|wo no|wonum|"
    "~ticket|~notification|заказ|наряд|заявка|номер заказа|номер наряда|номер заявки|№ заказа|№ наряда|№ заявки",
    "type": "order type|work type|worktype|work order type|wo type|maintenance type|job type|event type|~kind|"
    "вид работ|вид работы|тип работ|вид ремонта|тип ремонта|тип заказа|вид заказа|тип наряда|~тип|~вид",
    "planned": "is planned|плановый|плановое",
    "breakdown": "is breakdown|unplanned|аварийный",
    "start": "start time|started|failed at|failed on|failure date|date failed|date of failure|down at|down since|"
    "malfunction start|downtime start|outage start|начало|дата отказа|время отказа|начало простоя|останов|"
    "дата останова|время останова|время остановки|"
    "время начала|~start date|~actual start|~actstart|~opened|~from|~дата начала|~начало ремонта",
    "end": "end time|ended|restored|restored at|restored on|date restored|repaired|up at|back in service|"
    "malfunction end|downtime end|outage end|конец|окончание|восстановлен|восстановлено|восстановление|"
    "дата восстановления|время восстановления|конец простоя|окончание простоя|пуск|дата пуска|время пуска|"
    "время окончания|"
    "~end date|~finish|~finished|~actual finish|~actfinish|~completed|~closed|~to|~дата окончания|~окончание ремонта",
    "date": "event date|~reported|~report date|~reportdate|~дата",
    "duration": "downtime|down time|repair time|time to repair|ttr|outage duration|breakdown duration|простой|"
    "время простоя|время ремонта|длительность|продолжительность|длительность простоя|длительность ремонта",
    "time": "age|t|cumulative time|age at failure|failure time|operating time|running time|operating hours|наработка|"
    "суммарная наработка|возраст|~times|~hours|~hrs|~days|~weeks|~months|~years|~cycles|~km|~miles|~mileage|~meter|"
    "~meter reading|~odometer|~running hours|~время|~часы|~сутки|~дни|~циклы|~км|~пробег|~моточасы",
    "gap": "gaps|tbf|time between failures|times between failures|interarrival|наработка между отказами|"
    "время между отказами",
    "entry": RECORD_COLUMNS["entry"],
    "status": RECORD_COLUMNS["status"] + "|order status|wo status",
    "failed": "event|failure|is failed|отказ|событие|признак отказа",
    "censored": "suspended|is censored|цензурировано",
    "count": "counts|number of failures|число отказов|~failures|~qty|~quantity|~количество",
    "mode": "failure mode|вид отказа|тип отказа|~failure code|~failurecode|~problem code|~problemcode|~cause|"
    "~failure cause|~fault|~причина|~причина отказа|~неисправность",
    "cost": "costs|total cost|repair cost|actual cost|стоимость|затраты|стоимость ремонта",
}
REGISTER_COLUMNS = {
    "asset": _ASSET + "|~id|~name",
    "class": _CLASS + "|~type|~category|~group|~model|~тип|~группа|~модель",
    "from": "since|watched from|observed from|window start|~start|~start date|с|начало наблюдения|~от|~начало",
    "to": "until|watched to|observed to|window end|retired|decommissioned|removed|~end|~end date|по|до|"
    "конец наблюдения|списан|дата списания|дата вывода|~конец|~окончание",
    "installed": "installed on|install date|installdate|installation date|date installed|commissioned|"
    "commissioning date|in service date|start-up date|дата ввода|ввод в эксплуатацию|дата ввода в эксплуатацию|"
    "дата установки",
    "age": "age at start|начальная наработка",
    "duty": "duty cycle|share running|доля работы|коэффициент использования",
}

CORRECTIVE = re.compile(
    r"\b(correcti|break ?down|fail|unplanned|unscheduled|emergenc|forced|reactive|авари|внеплан|неплан|отказ|вынужд|"
    r"поломк)|^(cm|em|bd|f|repair|fault|trip)$"
)
PLANNED = re.compile(
    r"\b(planned|scheduled|prevent|predictive|inspect|overhaul|routine|lubric|calibrat|turnaround|план|осмотр|"
    r"профилакт|регламент|капитальн|капремонт|техобслуж|техническое обслуж)|^(pm|ppm|pdm|service|то ?\d?|ппр)$"
)
DENIAL = re.compile(r"\b(no|not|non|un|не|нет|без|вне)\b")
OVERHAUL = re.compile(r"\b(overhaul|rebuil|replac|renew|капитальн|капремонт|замен)")
CANCELLED = re.compile(r"\b(cancel|void|reject|delet|duplicate|dlfl|dlt|ncmp|отмен|отклон|аннулир|удален|дубл)|^can$")
CLOSED = re.compile(r"^(clos|comp|done|finish|resolved|teco|clsd|закрыт|выполнен|заверш)")
OPEN = re.compile(r"^(open|in|progress|inprg|ongoing|waiting|active|открыт|в$|работе|выполняется|blank$)")
FILLERS = re.compile(
    r"maintenance|repairs?|work|orders?|jobs?|stop(page)?s?|outages?|shutdown|down(time)?|service|action|task|out|"
    r"technically|annual|monthly|weekly|break|down|\d+|ремонт\w*|работ\w*|остан\w*|простой|отключ\w*|"
    r"обслуж\w*|техническ\w*|восстановит\w*|предупредит\w*|заказ|наряд"
)
"""Words that say nothing of whether work was planned, or done."""
