"""What the words of a header mean, and the roles that a column with that header could have.

A header is cut into words, and each known word stands for a concept. `Lineitem quantity` is then a line, a product and
a quantity, which suits the role of the quantity. `Shipping price` suits none, since shipping is about something else.
"""

import re
import unicodedata
from functools import lru_cache

from csopt.tables.headers import loose

_CONCEPTS = {
    "date": """date dt ds created period datum fecha data dato tarih tanggal дата 날짜 일자 판매일 거래일 매출일
        영업일 日期 日付 年月日 ngay วันที่ التاريخ تاريخ tgl kaufdatum""",
    "stamp": "datetime timestamp 일시 日時",
    "time": "time hour zeit uhrzeit heure hora ora tijd tid godzina czas cas время 시간 시각 시간대 时间 時間 時刻",
    "day": "day daily tag jour dia giorno dag dzien gun hari день 일 日",
    "week": "week weekly wk kw woche semaine semana settimana неделя 주 주차 주간 周 週",
    "month": "month monthly monat mois mes mese maand luna miesiac mesic ay bulan месяц 월 月 月份",
    "year": "year jahr annee ano anno jaar rok yil tahun год 년 연도 年",
    "product": """product prod item article goods dish drug medicine artikel produkt produit producto articulo
        prodotto articolo produto artigo towar towaru produktu zbozi polozka vara vare urun produk barang
        merchandise produce товар товара номенклатура 상품 제품 품목 품 메뉴 商品 产品 產品 单品 品 prodotti
        articoli sanpham mathang tenhang สินค้า المنتج الصنف メニュー アイテム продукт produs proizvod termek tuote
        mercadoria medication produkte""",
    "sku": """sku barcode ean upc gtin plu asin stockcode isbn uniqueid артикул штрихкод 바코드 条码 货号 janコード
        貨號 條碼""",
    "code": """id code no nr nbr num number key ref nummer numero codigo codice kod код 코드 번호 编码 编号 代码
        コード 番号 identifier รหัส""",
    "name": """name title description desc detail bezeichnung beschreibung nom libelle designation nombre
        descripcion nome descrizione descricao naam omschrijving namn navn nazwa nazev nama adi nm descr label
        particulars concepto наименование название 명 名 名称 名稱 detalle ชื่อ ten""",
    "variant": "variant variation size pricepointname variante",
    "category": """category categories cat group family department dept productline kategorie gruppe warengruppe
        categorie famille rayon categoria familia kategoria kategori class dep groep gruppo grupo grupa groupe
        reparto categorias collection departamento abteilung afdeling section категория группа 카테고리 분류 군 类别
        分类 品类 分類 カテゴリ カテゴリー 部門 類別 大类 小类""",
    "store": """store shop branch outlet filiale magasin boutique tienda sucursal negozio loja winkel sklep
        prodejna butik mall kiosk restaurant pharmacy establishment venue filial filiaal vestiging pobocka
        butikk cabang toko gerai magaza sube филиал магазин 점포 매장 지점 점 门店 店铺 門市 店舗 店 negozi cuahang
        chinhanh สาขา الفرع filiala niederlassung verkaufsstelle""",
    "machine": "machine",
    "place": "site location warehouse standort loc склад",
    "quantity": """quantity qty qnty qte rqty units unitsales pieces pcs menge anzahl stuck quantite cantidad
        unidades quantita quantidade qtd qtde aantal antal antall ilosc mnozstvi pocet mennyiseg adet miktar jumlah
        quant uds howmany qta copies bottles количество колво 수량 량 개수 数量 數量 销量 個数 点数 数 銷量 кількість
        soluong จำนวน الكمية kuantitas 销售量 quantities qnt cant piezas pezzi unites stuckzahl absatz stuks sztuki
        cantitate kolicina jml adedi miktari""",
    "count": "count cnt demand",
    "sold": """sold ordered purchased verkauft verkaufte vendu vendue vendido vendida vendidas venduto venduta venduti
        vendute verkocht terjual продано""",
    "sales": """sale sales selling sell retail verkauf vente venta vendita venda sls verkoop sprzedaz продажи 판매
        sprzedazy 매출 销售 銷售 販売 売上 jual penjualan vendite satis ขาย""",
    "price": """price rprice preis prix precio prezzo preco prijs pris cena fiyat harga rate pvp pu soldfor цена
        가격 단가 판매가 매가 单价 單價 価格 単価 价格 售价 售價 價格 ціна prezzi dongia giaban ราคา السعر سعر
        値段 hinta cijena fiyati""",
    "unit": """unit each einzel stuckpreis unitaire unitario jednostkowa jednotkova stuk styk stk styck enhets birim
        unitari الوحدة""",
    "amount": "amount value amt val wert vlr vl valoare",
    "money": """total subtotal revenue turnover money spent takings sum betrag umsatz summe gesamt montant
        importe importo totale valor bedrag totaal omzet belopp wartosc kwota celkem tutar сумма выручка 금액 액
        金额 金額 额 сума doanhthu thanhtien ยอด الإجمالي 小計 合計 小计 合计 总价 实收 합계 소계 รวม จำนวนเงิน المبلغ
        المجموع итого стоимость receita faturamento ingreso monto ricavo ricavi incasso fatturato erlos
        einnahmen summa belob przychod trzba toplam ciro pendapatan omset tongtien tutari""",
    "cost": """cost cogs buying wholesale einkauf ek cout achat coste costo custo inkoop себестоимость 원가 매입
        매입가 구매가 成本 进价 原価 進價 modal""",
    "purchase": "purchase beli compra acquisto zakupu закупки закупочная",
    "supply": "supply supplier vendor buy trade",
    "order": """order transaction trans txn invoice receipt ticket bill check basket bon beleg bestell commande
        pedido factura facture paragonu чек чека 거래 주문 결제 영수증 订单 交易 取引 注文""",
    "line": "line position",
    "kind": "type typ tipo 구분",
    "status": "status estado estatus statut stato situacao статус 상태 状态 状態",
    "void": """void voided cancel cancellation cancelled canceled refunded deleted anulado anulada cancelado
        cancelada storno storniert annule annullato geannuleerd batal iptal 취소 取消 キャンセル""",
    "flag": "flag",
    "valid": "valid valido gultig successful",
    "returned": "return returned retoure retour devolucion devuelto devolvido devolucao reso 반품 返品 退货",
    # Words that only narrow a meaning, words that change nothing, and words that show a column to be of no use.
    "?": "sub third small paid",
    "": """s is of the per at on in by and de du del di da la menu net gross netto brutto ttc ht usd eur gbp krw
        business actual neto bruto สุทธิ""",
    "other": """customer client buyer member user cashier employee staff server seller brand email phone address
        city state country region zip postal ship shipping billing delivery fulfilled due payment card tax
        taxes vat gst discount coupon promo promotion fee tip commission refund profit margin
        income stock inventory hand reorder forecast competitor compare fuel oil weight rating age modifier note
        comment currency zone channel register till table weekday holiday pack min max normalized updated
        modified expiry birth percent kunde kunden mwst rabatt tva remise cliente iva device terminal exchange
        freight balance original bin rack 顧客 고객 할인 재고 부가세 客户 库存 折扣 税 gebuhr gebuhren versand gewinn
        ganancia 利益 利润 이익 수수료 手数料 手续费 送料 运费 postage usps waste wasted spoiled planned budget
        target expected remaining leftover minute quarter liefer origin land pais vendedor bestand""",
}
# For each role: the concepts that it needs, with the best choice first, and the others that its header may have.
_RULES = {
    "date": (
        "stamp, date time, date, date code, day, time, week, month",
        "order sales sold purchase line product year",
    ),
    "time": ("time", "order sales sold purchase day store"),
    "product": ("product code, sku, product, code", "sku code line variant sold purchase"),
    "name": ("product name, product, sku name, name", "line sold code"),
    "variant": ("variant", "product line name"),
    "category": ("category, product kind", "product sku name code sales line"),
    "store": ("store, machine, place", "place name code sales"),
    "quantity": (
        "quantity, unit sales, unit sold, product sold, code sold, sold, count",
        "product line order sales sold purchase money amount unit day week month count",
    ),
    "price": ("unit price, price, unit amount, unit money", "product sku variant line sales sold amount order"),
    "amount": (
        "line money, money, sales amount, sales, amount",
        "product sku line sales price amount money purchase day week month",
    ),
    "cost": ("cost, purchase price, supply price", "supply variant unit product line price money amount sold purchase"),
    "status": ("status, kind, void, returned, valid", "order line sales product date stamp flag"),
}
# Headers that count only as a whole, and after those above. Most belong to the tables that are written for csopt.
_WHOLE = {
    "store": "deviceid",
    "date": "soldat soldon",
    "quantity": "items netitems",
    "price": "mrp rrp each",
    "amount": "dollars gross net neto bruto netto brutto",
    "out": "outofstock stockout oos soldout 품절 품절여부 결품",
    "fresh": "fresh isfresh perishable 신선 신선식품 신선여부 신선제품",
    "substitution": "substitution substitutionshare substitutionrate 대체율 대체확률 대체비율",
    "substitutes": "substitutes substitute 대체상품 대체품",
    "start": "start from outfrom starttime startdate stockoutstart 품절시작 시작 시작일시 품절일시",
    "end": "end to until outuntil endtime enddate stockoutend restocked 품절종료 종료 종료일시 입고일시",
    "space": "space slots shelfspace capacity 진열공간 공간",
    "window": "window deliverywindow 배송시간대 배송시간",
    "opens": "opens windowstart earliest 배송시작",
    "closes": "closes windowend latest 배송종료",
    "x": "x x좌표",
    "y": "y y좌표",
    "latitude": "latitude lat 위도",
    "longitude": "longitude lon lng long 경도",
    "depot": "depot isdepot type 물류센터 구분",
}
ROLES = tuple(_RULES | _WHOLE)
# One column for each hour of the day, as in FreshRetailNet.
HOURLY = {
    f"{role} {hour}": f"{stem}h{hour:02}" for role, stem in (("sold", "sale"), ("out", "oos")) for hour in range(24)
}


def _plain(text: str) -> str:
    """Text in small letters without accents, or the marks of Thai."""
    decomposed = unicodedata.normalize("NFKD", text.casefold().translate(str.maketrans("łıđ", "lid")))
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f\u0e31\u0e34-\u0e3a\u0e47-\u0e4e]", "", decomposed))


_MEANING = {_plain(word): concept for concept, words in _CONCEPTS.items() for word in words.split()}
_WORD = re.compile("|".join(sorted(_MEANING, key=len, reverse=True)))
# What stands in brackets, remarks such as "incl. VAT" or "tax_excl", and the start of "Order Lines/Product".
_ASIDES = re.compile(
    r"\(.*?\)|\[.*?\]|(?:tax|vat)[_ ](?:in|ex)c\w*|^\w+[ _]lines? ?/"
    r"|(?<![a-z])(?:incl?|excl?|with|without|before|after)(?:uding)?[._ ]+\w+",
    re.IGNORECASE,
)
# Phrases whose words would each suit a role, though the whole is about something else.
_OTHER_FIGURES = re.compile(
    r"per[ _](?:case|box|carton|pallet)|shelf[ _]loc\w*|(?:order|transaction|receipt)s?[ _]count"
    r"|quantity[ _](?:orders|transactions|receipts)|paid[ _](?:at|on|by|date|price)|(?:date|price)[ _]paid"
)


def _parts(word: str) -> list[str]:
    """The known words that a word is made of, with an empty one for whatever else it holds."""
    parts = _WORD.findall(word)
    if "".join(parts) == word:
        return parts
    if re.match("[\u0e00-\u0e7f\u3000-\uffff]", word):  # Thai and East Asian words run on without spaces
        return [*parts, ""]
    return [""]  # a known word inside an unknown one misleads more often than it helps, as in Producer and Stored


def _concepts(text: str) -> list[str]:
    """The concept of each word, with '?' for one that is not known. A compound counts as its parts."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text).replace("#", " no ")
    text = re.sub(r"\b(?:number|no|num)[._ ]+of(?![a-z])", "quantity", _plain(text))
    text = _OTHER_FIGURES.sub("pack", text)
    words, found = re.findall(r"[^\W_]+", text), []
    for word in ["".join(words)] if "".join(words) in _MEANING else words:
        found += [_MEANING.get(part, "?") for part in _parts(word)]
    return found


@lru_cache(maxsize=10_000)
def meaning(header: str) -> frozenset[str]:
    """The concepts in a header. What stands in brackets counts only if it says that the figures are units.

    >>> sorted(meaning("Artikelnummer")), sorted(meaning("Price (incl. VAT)")), sorted(meaning("Sales (units)"))
    (['code', 'product'], ['price'], ['quantity', 'sales'])
    """
    found = {*_concepts(_ASIDES.sub(" ", header)), *{"quantity"}.intersection(_concepts(header))}
    return frozenset(found - {""})


def rank(header: str, role: str) -> tuple[bool, int, int] | None:
    """How well a header suits a role, the lower the better, or None. The first entry marks an unknown word in it."""
    if loose(header) in (whole := (_WHOLE.get(role) or HOURLY.get(role, "")).split()):
        return False, 10 + whole.index(loose(header)), 0
    choices, allowed = _RULES.get(role, ("", ""))
    has = meaning(header)
    for place, choice in enumerate(choices.split(", ") if choices else []):
        needs = set(choice.split())
        if needs <= has <= {*needs, *allowed.split(), "?"}:
            spare = has - needs
            if "?" in has and spare & {"sales", "sold"}:  # which then says more than the unknown word can
                return True, place, 0
            return "?" in has, place, len(spare) + ("name" in spare)  # a code goes before a name
    return None
