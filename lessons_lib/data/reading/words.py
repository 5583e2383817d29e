"""The words of headers and dates, in the languages that the reader knows."""

import re
import unicodedata


def words(text: str) -> list[str]:
    """Split a name into words, without case or accents: ``adjClôture`` gives adj and cloture."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold().replace("%", " pct ")
    letters = unicodedata.normalize("NFKD", text.replace("ı", "i").replace("ł", "l"))  # noqa: RUF001
    return re.findall(r"\d+|[^\W\d_]+", "".join(c for c in letters if not unicodedata.combining(c)))


def _set(text: str) -> frozenset[str]:
    return frozenset(words(text))


DATE = _set(
    "date dates datetime timestamp tradedate datum data fecha dato päivä tarih tanggal дата "
    "日期 日付 날짜 일자"
)
YEAR = _set("year yr jahr année año anno ano rok jaar")
MONTH = _set("month mon monat mois mes mese miesiąc maand")
QUARTER = _set("quarter qtr quartal trimestre")
DAY = _set("day tag jour día giorno dzień dag")
TIME = _set("time zeit uhrzeit heure hora ora czas tijd время 时间 unix epoch")
WHEN = DATE | YEAR | MONTH | QUARTER | DAY | TIME | _set("period periodo période week")
CLOCK_PARTS = (_set("hour hr hh"), _set("minute min mm"), _set("second sec ss"))
DATE_PARTS = WHEN - DATE | _set("weekday dow hour minute second of")

ADJUSTED = _set(
    "adj adjusted adjclose ajusté ajustée ajustado aggiustata rettificata bereinigt bereinigter "
    "angepasst angepasster skorygowane"
)
CLOSE = _set(
    "close closing closeprice schluss schlusskurs clôture fermeture cierre chiusura fechamento "
    "zamknięcie zamknięcia slot slotkoers slutkurs stängning kapanis закрытие закрытия 收盘 "
    "收盘价 收盤價 終値 종가"
)
LAST = _set("last settle settlement zuletzt letzter dernier último ostatnio laatste şimdi")
PRICE = _set(
    "price prices px value nav kurs preis wert cours prix valeur precio valor prezzo valore preço "
    "cena koers prijs fiyat цена 价格"
)
PRICES = ADJUSTED | CLOSE | LAST | PRICE
# Other facts about the same asset, which are never the series unless they are asked for.
BESIDE = _set(
    "open opening high low bid ask prev previous unadjusted volume vol tickvol turnover shares "
    "traded trades spread change chg var pct ret return returns dividend dividends split splits "
    "factor pre preclose prevclose prior yesterday lag lagged diff "
    "eröffnung eröffn erster hoch tief vortag volumen umsatz stück ouverture haut bas veille "
    "apertura abertura máximo mínimo massimo anterior otwarcie najwyższy najniższy wolumen"
)
# What is worked out from a price, and gives way to the price itself.
LOGARITHM = _set("log ln")
DERIVED = LOGARITHM | _set("avg average mean rolling ma sma ema time")
UNITS = _set("usd eur gbp jpy chf cad aud cny inr pln brl in en de di for and")

MONTH_NAMES = [
    "january januar jänner janvier enero gennaio janeiro januari styczeń stycznia",
    "february februar février febrero febbraio fevereiro februari luty lutego",
    "march märz mrz maerz mars marzo março maart mrt marzec marca",
    "april avril abril aprile kwiecień kwietnia",
    "may mai mayo maggio maio mei maj maja",
    "june juni juin junio giugno junho czerwiec czerwca",
    "july juli juillet julio luglio julho lipiec lipca",
    "august août agosto augustus sierpień sierpnia",
    "september septembre septiembre settembre setembro wrzesień września",
    "october oktober octobre octubre ottobre outubro październik października",
    "november novembre noviembre novembro listopad listopada",
    "december dezember décembre diciembre dicembre dezembro grudzień grudnia",
]
# Every abbreviation of three letters or more, but "jui", which begins both juin and juillet.
MONTHS = {
    name[:length]: number
    for number, names in enumerate(MONTH_NAMES, start=1)
    for name in words(names)
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
# Words that stand in a date and add nothing to it.
FILLERS = _set(
    "monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu thur thurs fri "
    "sat sun montag dienstag mittwoch donnerstag freitag samstag sonntag mo di mi do fr sa so "
    "lundi mardi mercredi jeudi vendredi samedi dimanche st nd rd th er of at de 年 月 日 년 월 일"
)


def names_dates(name: str) -> bool:
    """Tell whether a column's name says that it holds dates."""
    return not WHEN.isdisjoint(words(name))


def is_date_name(name: str) -> bool:
    """Tell whether a cell is such a name and little else, unlike a note that speaks of dates."""
    return names_dates(name) and len(words(name)) <= 2 and not re.search(r"\d", name)
