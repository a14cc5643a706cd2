"""The rows of an export that are no sale of goods: totals, voided orders, payments, postage and returns."""

import re

import numpy as np

from csopt.sales.arithmetic import roughly
from csopt.sales.columns import candidates, has_times, is_written_date, unused
from csopt.sales.headers import meaning
from csopt.tables.headers import as_text, exact
from csopt.tables.numbers import texts
from csopt.tables.reading import Column, Table

_TOTALS = "totale? (?:geral|general|général|generale)|"
_TOTALS += "(?:grand ?|sub ?-?|(?:day|daily|week|weekly|month|monthly|order|report) )?totals?|"
_TOTALS += "sum|summe|gesamt(?:summe)?|totale|totaal|razem|celkem|итого|всего"
_TOTALS += "|합 ?계|소 ?계|총 ?계|총합계|계|合计|总计|小计|合計|小計"
_TOTAL = re.compile(rf"(?:{_TOTALS})(?: (?:for |of )?(.+))?|(.+) (?:{_TOTALS})")
PLACEHOLDERS = {"-", "none", "null", "nan", "n/a", "unknown", "error"}
_CHARGES = {"custom amount", "shipping", "postage", "discount", "service charge", "tip", "tips", "gratuity"}
_CHARGES |= {"delivery", "delivery fee", "delivery charge", "shipping fee", "rounding"}
# Words that can only mean a cancelled sale, and words that mean no sale only in a status.
_CANCELLED = re.compile(
    r"(?<![^\W_])(?:void(?:ed)?|cancel(?:l?ed|ad[oa]|lat[oa])?|storn(?:o|iert|at[oa])|anulad[oa]|annulée?|annullat[oa]"
    r"|geannuleerd|[iı]̇?ptal|anulowan[eoay]|(?:di)?batal(?:kan)?|отмен[её]н[ао]?|отмена|hủy|huỷ|makulerad|zrušen[oa]?"
    r")(?![^\W_])|취소|取消|キャンセル|作废"
)
_NOT_SOLD = re.compile(
    rf"{_CANCELLED.pattern}|(?<![^\W_])(?:cancellation|failed|deleted|refunded|returned|rejected|declined|devolvid[oa]"
    r"|devuelt[oa]|reembolsad[oa]|estornad[oa]|retournée?|remboursée?|rimborsat[oa]|retourniert|erstattet"
    r"|zwrócon[eoay]|dikembalikan|возвращ[её]н[ао]?)(?![^\W_])|已退[款货]|(?:반품|환불) ?완료|返[品金]済"
)
_NOT_QUITE = re.compile(
    r"(?<![^\W_])(?:(?:no[nt]?|nicht|não|не)[ _-]\w|part(?:ly|i[ae]l)|par[cz]ial|teil|gedeeltelijk|частичн)"
    r"|(?:return|refund|cancellation)\w*[ _](?:request )?(?:rejected|declined|failed)|부분|部分|未"
)
_UNDONE = {"refunded", "failed", "deleted"}
_DONE = {"ok", "complete", "completed", "paid", "delivered", "shipped", "success", "successful", "approved", "sold"}
_SALES = {"sale", "sales", "sell", "venta", "venda", "vente", "verkauf", "vendita", "판매", "销售"}
_PURCHASES = {"purchase", "buy", "restock", "expense", "compra", "achat", "einkauf", "acquisto", "입고", "进货"}
_YES = {"true", "yes", "y", "x", "sí", "si", "sì", "s", "sim", "ja", "j", "oui", "tak", "да", "예", "是"}
_RETURNS = {"refund", "return", "retour", "rückerstattung", "remboursement", "reembolso", "возврат"}
_RETURNS |= {"reso", "devolución", "devolucion", "devolução", "retoure", "retur", "zwrot", "iade"}
_RETURNS |= {"반품", "환불", "退货", "返品"}


def _says(column: Column, words: set[str]) -> np.ndarray:
    return column.each(lambda cell: as_text(cell).casefold() in words)


def _means_unsold(cell: object) -> bool:
    """'Cancelled - no stock' does, but 'Not cancelled', 'Partly refunded' and 'Return rejected' do not."""
    text = re.sub(r"(?: - |: |, | \()not? .*", "", exact(cell))  # without a reason that follows
    return bool(_NOT_SOLD.search(text)) and not _NOT_QUITE.search(text)


def _says_unsold(column: Column) -> np.ndarray:
    return column.each(_means_unsold)


def adds_up(column: Column, of_others: bool = True) -> np.ndarray:
    """The rows that say Total, or (`of_others`) that and another of the column's labels, as in 'Total for Jam'."""
    are_many = len(column.values) > 10_000  # as the stamps of receipts are, which start with a digit
    texts = [value for value in column.values if type(value) is str and not (are_many and value < ":")]
    matches = {text: found for text in texts if (found := _TOTAL.fullmatch(exact(text).strip(":*[]- ")))}
    labels = {""} | {exact(value) for value in column.values} if matches and of_others else {""}
    totals = {text for text, found in matches.items() if (found[1] or found[2] or "") in labels}
    return column.each(totals.__contains__) if totals else np.zeros(len(column.codes), bool)


def drop_totals(table: Table) -> None:
    """Rows that add up others. A product may be called Total, but then it has a category of its own."""
    says = [adds_up(table.columns[role]) for role in ("date", "start", "store", "category") if role in table.columns]
    for role in {"product", "name"} & set(table.columns):
        says.append(adds_up(table.columns[role], of_others=False) & (texts(table, "category") == ""))
    table.drop(np.any(says, axis=0), "a total")


def for_whole_orders(column: Column, date: Column) -> Column:
    """What stands on an order's first line only, such as its status, also on the lines below with the same time."""
    if column.filled.all() or not has_times(date):
        return column
    return column.repeated_from(column.filled | (np.diff(date.codes, prepend=-1) != 0))


def _shows_no_sale(table: Table, column: Column) -> np.ndarray:
    """The rows that a status calls cancelled, or that a column such as Void marks with a yes, a 1 or a date."""
    words, date = meaning(column.header), table.columns["date"]
    if "valid" in words and "?" not in words:
        return _says(column, {"0", "false", "no", "n"})
    if not words & {"void", "returned"}:
        return _says_unsold(for_whole_orders(column, date) if "status" in words else column)
    if column.share(is_written_date) > 0.9:
        marked = for_whole_orders(column, date).filled
    elif {as_text(value) for value in column.values} <= {"", "0", "1"}:
        units = table.columns.get("quantity")
        is_a_flag = bool(words & {"void", "flag"}) or exact(column.header).startswith("is")
        is_a_count = not is_a_flag and units is not None and np.nanmedian(roughly(units)) > 3  # beside a total
        marked = _says(column, {"1"}) & (not is_a_count)
    else:
        marked = _says(column, _YES) | _says_unsold(column)
    is_a_right = "void" not in words and ("?" in words or marked.mean() > 0.6)  # as in Return eligible, or Return by
    return _says_unsold(column) if is_a_right else marked


def _is_a_status(column: Column) -> bool:
    """Whether a short list, such as Payment state or Remarks, tells which rows were sales.

    A warranty can be declined and a cup returned, so such words count only under a header that is or may be a status.
    """
    words, cells = meaning(column.header), [exact(value) for value in column.values]
    if "brand" in exact(column.header):
        return False
    if "status" in words or any(_CANCELLED.fullmatch(cell) or cell in _UNDONE for cell in cells):
        return True
    if not words <= {"?", "order", "sales", "line", "code", "flag"}:
        return False
    says_cancelled = column.filled.all() and len(cells) > 1 and any(map(_CANCELLED.search, cells))
    return bool(says_cancelled) or not (_DONE | _SALES).isdisjoint(cells)


def _statuses(table: Table) -> list[Column]:
    """The column that was named, or else all whose headers suit, and any short list that reads like a status."""
    if "status" in table.options.columns:
        return [table.columns["status"]] if "status" in table.columns else []
    short_lists = [column for column in unused(table) if len(column.values) <= 12]
    telling = [column for column in short_lists if _is_a_status(column)]
    return list(dict.fromkeys([*candidates(table, "status"), *telling]))


def drop_unsold(table: Table) -> np.ndarray:
    """Leave out the rows that sold no goods. Returns the rows that are marked as returns."""
    returns = np.zeros(len(table.lines), bool)
    for column in _statuses(table):
        is_line = _says(column, {"sale line"})  # in a ledger, which also lists receipts and payments
        if _says(column, {"view"}).any():  # in the log of a web shop
            is_line = _says(column, {"purchase", "transaction"})
        if is_line.any():
            table.drop(~is_line, f"their {column.header} is not a sale line")
        unsold = _shows_no_sale(table, column) | (_says(column, _PURCHASES) & _says(column, _SALES).any())
        units = table.columns.get("quantity")
        if not (units and units.take(unsold).share(lambda cell: str(cell).startswith("-")) > 0.9):  # as returns are
            table.drop(unsold, f"{column.header!r} shows that they were no sale; --column status= keeps them")
        returns |= _says(column, _RETURNS)
        if "status" in table.columns and not (unsold | returns | is_line).any():
            table.note(f"no entry under {column.header!r} is known to mean a cancelled sale, so all rows count.")
    for role, words, what in (
        ("product", PLACEHOLDERS, "no product"),
        ("product", _CHARGES, "no goods"),
        ("name", _CHARGES, "no goods"),
    ):
        if (named := table.columns.get(role)) and (odd := _says(named, words)).any():
            table.drop(odd, f"{what}, such as {named.values[named.codes[odd.argmax()]]!r}", words is PLACEHOLDERS)
    return returns
