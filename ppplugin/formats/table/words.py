"""Takes a header apart into words that are known, whichever way it strings them together.

`run_hours_per_unit`, `SetupTimeMin`, `Bearbeitungszeit` and `加工时间` are each a few words of one
small lexicon. A header with any word that is not in it means nothing here.
"""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from ppplugin.formats.quantities import UNITS
from ppplugin.model.network import TimeUnit

# Each meaning with its words. A meaning with a space in it stands for several.
_LEXICON = {
    "operation": "operation op oper opr opn task activity vorgang arbeitsgang arbeitsvorgang avo"
    " afo ag 工序 作业",
    "process": "process proc prozess 工艺",
    "step": "step stage schritt arbeitsschritt 工步 步骤",
    "sequence": "sequence seq sequenz folge reihenfolge arbeitsfolge 顺序 次序",
    "counter": "position pos index idx row sr sno slno serial lfd 序",
    "line": "line zeile",
    "order": "order auftrag 订单",
    "number": "no nr num nbr number nummer 号 编号",
    "id": "id code key ref reference kennung externalid 编码 代码 代号",
    "name": "name title label bezeichnung benennung 名称 名",
    "description": "description desc descr text kurztext beschreibung detail 内容 描述 说明",
    "machine": "machine mach mc maschine maschinen 机床 机器 设备 机台",
    "centre": "workcenter workcentre workctr wrkctr wc workstation station resource equipment"
    " workcell workplace arbeitsplatz arbpl ressource betriebsmittel 工作中心 工位 工作站",
    "place": "center centre cell",
    "area": "department dept workarea abteilung kostenstelle 车间",
    "machine eligible": "canrunon",
    "kind": "type group grp class category family pool typ gruppe 类型 类别 组",
    "eligible": "eligible capable compatible allowed possible candidate available feasible"
    " qualified option list set 可选 可用 候选",
    "other": "alternative alternate alt backup secondary ausweich alternativ 备选 替代",
    "tool": "tool tooling cutter werkzeug werkzeuge 刀具",
    "fixture": "fixture jig wcs wcsplane vorrichtung aufspannung spannung 夹具 装夹",
    "setup": "setup changeover preparation prep setting rüst ruest rust rüsten einricht"
    " vorbereitung 准备 准终 换型 换模 调机 调整 设置",
    "cleanup": "cleanup teardown cleaning abrüst reinigung aufräum 清理",
    "time": "time duration dur zeit zeiten dauer 时间 工时 时长 耗时",
    "run": "run running cycle processing machining production operating cutting execution"
    " bearbeitung fertigung ausführung zyklus lauf 加工 运行 生产 节拍",
    "run time": "ct te smv sam timelong",
    "setup time": "tr",
    "labour": "labor labour man personal personen lohn 人工",
    "total": "total actual gesamt 总 实际",
    "wait": "queue wait waiting move transport transfer travel lead delay idle buffer liege warte"
    " übergang durchlauf 等待 排队 搬运 转运",
    "per": "per pro je each 每",
    "piece": "piece pc pcs ea stk stück stueck 件",
    "per piece": "单件",
    "unit": "unit uom einheit 单位",
    "lot": "lot los 批",
    "batch": "batch charge chargen",
    "lot quantity": "批量 eoq",
    "quantity": "quantity qty size menge grösse groesse zahl anzahl 数量",
    "base": "base basis 基本 基准",
    "capacity": "capacity cavities cavity kapazität 容量",
    "fixed": "fixed fix",
    "manual": "manual manuell manuelle",
    "cost": "cost kosten 成本 费用",
    "rate": "rate satz 费率",
    "hourly": "hourly",
    "part": "part item product article sku teil teile artikel produkt erzeugnis sach 零件 产品"
    " 工件",
    "part id": "prodid prodno prodcode",
    "material": "material matnr component model variant assembly 物料",
    "routing": "routing route bom billofmaterial stückliste arbeitsplan 路线 工艺路线",
    "job": "job workorder wo 工单",
    "revision": "revision rev version 版本",
    "after": "predecessor pred preceding precedence previous prev prior after depends dependency"
    " dependencies prerequisite blockedby vorgänger vorgaenger blockiertdurch blockiertvon 紧前"
    " 前置 前序 上道",
    "before": "successor succ next before followedby nachfolger 紧后 后续 下道",
    "active": "active enabled aktiv",
    # These say nothing about the column's role.
    "": "standard planned plan estimated est expected nominal average avg mean default target ideal"
    " primary preferred main assigned required req needed used work short of in on is the for"
    " measure constraint immediate soll vorgabe der 标准 定额 计划 所需 eur usd gbp chf cny inr",
    # A column with one of these words cannot change the route.
    "aside": "operator worker employee skill shift priority preference preferred primary due date"
    " deadline status plant site scrap yield efficiency power energy crew drawing"
    " customer supplier vendor created updated modified speed feed rpm depth diameter weight"
    " computation berechnung control steuerschlüssel werk datum ausschuss mitarbeiter 日期 状态",
}
_MEANINGS: dict[str, str] = {
    word.casefold(): meaning
    for meaning, words in reversed(_LEXICON.items())
    for word in words.split()
}
_ASIDE = frozenset(_LEXICON["aside"].split())
_LONGEST_WORD = max(map(len, _MEANINGS))
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
# How ERPNext and Odoo mark the columns of a routing's own rows.
_OF_ROWS = re.compile(r"\((operations|arbeitsgänge)\)$|^(operation_ids|operations|vorgänge)/", re.I)


@dataclass(frozen=True)
class Terms:
    """What a header says. `per` is the word after `per`, and `pieces` a number there.

    `meanings` is empty unless every word is known. `aside` marks a column that cannot change the
    route, and `of_rows` one that an ERP export marks as belonging to the operations.
    """

    meanings: frozenset[str] = frozenset()
    unit: TimeUnit | None = None
    per: str | None = None
    pieces: int = 1
    aside: bool = False
    of_rows: bool = False


def without_row_mark(header: str) -> str:
    """`Workstation (Operations)` and `operation_ids/workstation` are both `Workstation`."""
    return _OF_ROWS.sub("", header).strip()


@lru_cache(maxsize=1024)
def terms_of(header: str) -> Terms:
    """The meanings of a header's words. A remark in brackets counts if it is understood."""
    text = unicodedata.normalize("NFKC", header[:200])
    of_rows, text = bool(_OF_ROWS.search(text)), without_row_mark(text)
    text = re.sub(r"(?<=\w)\(s\)", " s" if re.search(r"(?i)time\(s", text) else "", text)
    words = _words(_BRACKETS.sub(" ", text))
    tokens = _tokens(text)
    aside = any(token in _ASIDE or token.removesuffix("s") in _ASIDE for token in tokens)
    if not words:
        return Terms(aside=aside, of_rows=of_rows)
    for remark in _BRACKETS.findall(text):
        said = _words(remark) or []
        if all(w in UNITS or w.isdigit() or _MEANINGS[w] in _IN_REMARKS for w in said):
            words += said
    meanings, unit, per, pieces = set[str](), None, None, 1
    following = False
    for word in words:
        meaning = word if word.isdigit() or word in UNITS else _MEANINGS[word]
        if word == "std" and len(words) > 1 and word is words[0]:
            continue  # As the first word it is `standard`, and no `Stunden`.
        if word.isdigit():
            pieces = int(word[:9]) if following else pieces
            meanings.add("" if following else "numbered")
        elif meaning == "per piece":
            per = "piece"
        elif following and meaning:
            per, following = UNITS.get(word) or _PER.get(meaning, meaning), False
        elif word in UNITS:
            unit = UNITS[word]
        elif meaning == "per":
            following = True
        else:
            meanings.update(meaning.split())
    per = per or ("piece" if following else None)
    return Terms(frozenset(meanings - {""}), unit, per, pieces or 1, aside, of_rows)


_IN_REMARKS = ("per", "piece", "unit", "part", "lot", "batch", "")
_PER = {"unit": "piece", "part": "piece", "batch": "lot", "order": "lot", "job": "lot"}


def _tokens(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold().replace("#", " no ")
    # A slash says `per`, except in `m/c` and in Odoo's `bom_id/id`.
    text = re.sub(r"/(?=\s*(\d|pc|piece|part|unit|ea|st|lot|los|batch|h|min|件|批))", " per ", text)
    return re.findall(r"[^\W\d_]+|\d+", text)


def _words(text: str) -> list[str] | None:
    """The fewest known words that spell the text; None if there are none that do."""
    tokens = _tokens(text)
    letters, starts = "".join(tokens), {0}
    for token in tokens:
        starts.add(max(starts) + len(token))
    best: dict[int, list[str]] = {0: []}
    for start in range(len(letters)):
        for end in range(start + 1, min(start + _LONGEST_WORD + 1, len(letters)) + 1):
            word = letters[start:end]
            is_token = start in starts and end in starts
            if word not in _MEANINGS and word not in UNITS and not (is_token and word.isdigit()):
                # A plural, or the `s` that joins German words.
                word = word[:-1] if word.endswith("s") and word[:-1] in _MEANINGS else ""
            fits = word and (is_token or len(word) > 1 or not word.isascii())
            if fits and start in best and len(best[start]) + 1 < len(best.get(end, letters + " ")):
                best[end] = [*best[start], word]
    return best.get(len(letters))
