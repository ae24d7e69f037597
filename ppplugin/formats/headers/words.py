"""Takes a header apart into the words of one small lexicon, however it strings them together.

`run_hours_per_unit`, `SetupTimeMin`, `Bearbeitungszeit` and `加工时间` are each a few such words. A
header with any word that is not in the lexicon has no meanings.
"""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import accumulate

from ppplugin.formats.quantities import UNITS
from ppplugin.model.network import TimeUnit

# Each meaning with its words. A meaning with a space in it stands for several.
_LEXICON = {
    "operation": "operation suboperation op oper opr opn task activity vorgang arbeitsgang"
    " arbeitsvorgang avo afo ag 工序 作业",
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
    "centre": "workcenter workcentre workctr wrkctr wkctr wc workstation station resource equipment"
    " workcell workplace arbeitsplatz arbeitsplätze arbpl ressource betriebsmittel"
    " 工作中心 工位 工作站",
    "place": "center centre cell",
    "area": "department dept workarea abteilung kostenstelle 车间",
    "machine eligible": "canrunon",
    "kind": "type group grp class category family pool typ gruppe 类型 类别 组",
    "eligible": "eligible capable compatible allowed possible candidate available feasible"
    " qualified option list set 可选 可用 候选",
    "other": "other alternative alternate alt backup secondary substitute fallback ausweich"
    " alternativ alternativen ersatz 备选 替代",
    "member": "member mitglied mitglieder 成员",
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
    "output": "output ausbringung",
    "efficiency": "efficiency eff effizienz leistungsgrad zeitgrad wirkungsgrad 效率",
    "factor": "factor faktor percent pct prozent 系数",
    "period": "period week weekly month monthly woche wochen monat 周 月",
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
    " 前置 前继 前序 上道",
    "before": "successor succ next before followedby nachfolger 紧后 后继 后续 下道",
    "active": "active enabled aktiv 启用 有效",
    "inactive": "inactive disabled blocked archived inaktiv gesperrt 停用 禁用",
    "status": "status 状态",
    # These say nothing about the column's role.
    "": "standard planned plan estimated est expected nominal average avg mean default target ideal"
    " primary preferred main assigned required req needed used work short of in on is the for"
    " measure constraint immediate soll vorgabe der 标准 定额 计划 所需 eur usd gbp chf cny inr",
    # A column with one of these words cannot change the route.
    "aside": "operator worker employee skill shift priority preference preferred primary due date"
    " deadline plant site scrap yield power energy crew drawing"
    " customer supplier vendor created updated modified speed feed rpm depth diameter weight"
    " computation berechnung control steuerschlüssel werk datum ausschuss mitarbeiter 日期",
}
_MEANINGS: dict[str, str] = {
    word.casefold(): meaning
    for meaning, words in reversed(_LEXICON.items())
    for word in words.split()
}
_ASIDE = frozenset(" ".join(_LEXICON[each] for each in ("aside", "efficiency", "status")).split())
_LONGEST_WORD = max(map(len, _MEANINGS))
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
CURRENCY = "[$€£¥元]|usd|eur|gbp|chf|cny|jpy"
_UNIT_AT_END = re.compile(
    r"(?:[\s_,/-]+|\sin\s)(ms|days?|d|usd|eur|gbp|chf|cny|jpy|[hm]+:[ms:]+|"
    + "|".join(UNITS)
    + r")\.?$",
    re.IGNORECASE,
)
# The meanings that a remark in brackets may add, as in `Time (min per batch)`.
_IN_REMARKS = ("per", "piece", "unit", "part", "lot", "batch", "period", "")
_PER = {"unit": "piece", "part": "piece", "batch": "lot", "order": "lot", "job": "lot"}


@dataclass(frozen=True)
class Terms:
    """What a header says.

    `key` holds its letters and digits, and `remark` what it says in brackets or as a unit at its
    end: `Cycle Time (s)` and `cycle_time_s` both have the key `cycletime` and the remark `s`.
    `meanings` is empty unless every word is known. `per` is the meaning after the word `per`, and
    `pieces` a number there. `aside` marks a column that cannot change the route.
    """

    key: str
    remark: str = ""
    aside: bool = False
    meanings: frozenset[str] = frozenset()
    unit: TimeUnit | None = None
    per: str | None = None
    pieces: int = 1

    @property
    def is_for_lot(self) -> bool:
        """Whether a time under this header is for a whole lot or batch."""
        return self.per == "lot" or not self.meanings.isdisjoint({"lot", "batch"})


@lru_cache(maxsize=4096)
def terms_of(header: str) -> Terms:
    """Return what a header says. A remark in brackets counts if it is understood."""
    text = " ".join(unicodedata.normalize("NFKC", header[:200]).split())
    key, remark = _key_and_remark(text.casefold())
    # `Tool(s)` is a plural, and `Time(s)` is in seconds.
    text = re.sub(r"(?<=\w)\(s\)", " s" if re.search(r"(?i)time\(s", text) else "", text)
    aside = any(each in _ASIDE or each.removesuffix("s") in _ASIDE for each in _tokens(text))
    bare = _BRACKETS.sub(" ", text).strip(" *:")
    words = _words(bare) or _words(_UNIT_AT_END.sub("", bare))
    if not words:
        return Terms(key, remark, aside)
    for each in _BRACKETS.findall(text):
        words += _remark_words(each)
    return _with_meanings(Terms(key, remark, aside), words)


def known_words(header: str) -> str:
    """Return the words of a header that are in the lexicon, without the others."""
    return " ".join(filter(_words, _tokens(header[:200])))


def _key_and_remark(text: str) -> tuple[str, str]:
    remarks = _BRACKETS.findall(text)
    text = _BRACKETS.sub(" ", text).strip(" *:")
    if unit := _UNIT_AT_END.search(text):
        remarks.append(unit[1])
        text = text[: unit.start()]
    elif text.rpartition(" ")[2] in UNITS:
        remarks.append(text.rpartition(" ")[2])
    key = re.sub(r"[\W_]", "", re.sub(r"(?<=\w)\s*#$", "no", text))
    return key, " ".join(remarks).strip()


def _remark_words(remark: str) -> list[str]:
    """Return the words of a remark that names units. Any currency may stand before `/h`."""
    if re.fullmatch(r"(?i)(?!pcs?\b|stk|min)[a-z]{3} ?/ ?h(ou)?r?", remark):
        return ["per", "h"]
    words = _words(remark) or []
    names_units = all(w in UNITS or w.isdigit() or _MEANINGS[w] in _IN_REMARKS for w in words)
    return words if names_units else []


def _with_meanings(terms: Terms, words: list[str]) -> Terms:
    """Sort known words into meanings, the unit of time, and what follows `per`."""
    if words[0] == "std" and words[1:]:
        words = words[1:]  # As the first word it is `standard`, and no `Stunden`.
    meanings, unit, per, pieces = set[str](), None, None, 1
    follows_per = False
    for word in words:
        meaning = UNITS.get(word) or _MEANINGS.get(word, "numbered")
        if word.isdigit() and follows_per:
            pieces = int(word[:9]) or 1
        elif meaning == "per piece":
            per = "piece"
        elif follows_per and meaning:
            per, follows_per = _PER.get(meaning, meaning), False
        elif word in UNITS:
            unit = UNITS[word]
        elif meaning == "per":
            follows_per = True
        else:
            meanings.update(meaning.split())
    per = per or ("piece" if follows_per else None)
    return replace(terms, meanings=frozenset(meanings), unit=unit, per=per, pieces=pieces)


def _tokens(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold().replace("#", " no ")
    # A slash says `per`, except in `m/c` and in Odoo's `bom_id/id`.
    text = re.sub(r"/(?=\s*(\d|pc|piece|part|unit|ea|st|lot|los|batch|h|min|件|批))", " per ", text)
    return re.findall(r"[^\W\d_]+|\d+", text)


def _words(text: str) -> list[str] | None:
    """Return the fewest known words that spell the text, or None if none do."""
    tokens = _tokens(text)
    letters, borders = "".join(tokens), {0, *accumulate(map(len, tokens))}
    best: dict[int, list[str]] = {0: []}
    for start in range(len(letters)):
        if start not in best:
            continue
        for end in range(start + 1, min(start + _LONGEST_WORD + 1, len(letters)) + 1):
            word = _known_word(letters[start:end], start in borders and end in borders)
            if word and (end not in best or len(best[start]) + 1 < len(best[end])):
                best[end] = [*best[start], word]
    return best.get(len(letters))


def _known_word(letters: str, stands_alone: bool) -> str | None:
    """Return the word that the letters spell. A number or one Latin letter must stand alone."""
    if letters.isdigit():
        return letters if stands_alone else None
    if letters not in _MEANINGS and letters not in UNITS:
        # It may be a plural, or end in the `s` that joins German words.
        return letters[:-1] if letters.endswith("s") and letters[:-1] in _MEANINGS else None
    return letters if stands_alone or len(letters) > 1 or not letters.isascii() else None
