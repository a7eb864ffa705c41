"""One invented record, written out in imitation of many agencies' layouts.

Every imitation holds the same flows, so the right answer is known without the reader.
"""

# ruff: noqa: E501

import calendar
import math
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

DAYS = [date(2003, 1, 1) + timedelta(days) for days in range(731)]
WATER_DAYS = [date(2002, 10, 1) + timedelta(days) for days in range(731)]
FIRSTS = [date(year, month, 1) for year in range(2001, 2007) for month in range(1, 13)]
WATER_FIRSTS = FIRSTS[9:-3]
HOURS = [datetime(2003, 1, 1) + timedelta(hours=hours) for hours in range(24 * 20)]
YEARS = range(2001, 2007)
NAMES = list(calendar.month_abbr)[1:]
WATER_ORDER = [10, 11, 12, *range(1, 10)]
WATER_NAMES = [NAMES[month - 1] for month in WATER_ORDER]
GERMAN = "Jän Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez"
SPANISH = "Oct Nov Dic Ene Feb Mar Abr May Jun Jul Ago Sep"
FRENCH = "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc."


def q(day):
    return round(40 + 30 * math.sin(day.toordinal() / 58) + day.toordinal() * 37 % 101 / 13, 2)


def c(day):
    """With a decimal comma."""
    return str(q(day)).replace(".", ",")


def h(day):
    """A level."""
    return round(q(day) ** 0.4 / 3, 2)


def month_end(day):
    return day.replace(day=calendar.monthrange(day.year, day.month)[1])


def on(year, month, day, write=q, otherwise=""):
    exists = day <= calendar.monthrange(year, month)[1]
    return write(date(year, month, day)) if exists else otherwise


def calendar_row(year, write=q):
    return [write(date(year, month, 1)) for month in range(1, 13)]


def water_row(ending, write=q):
    return [write(date(ending - (month > 9), month, 1)) for month in WATER_ORDER]


def joined(separator, *cells):
    return separator.join(map(str, cells))


def padded(width, *cells):
    return "".join(f"{cell:>{width}}" for cell in cells)


def text(head, row, days=DAYS, foot=""):
    return "\n".join([*([head] if head else []), *map(row, days), foot])


@dataclass
class Imitation:
    """`content` is text, or a workbook's rows by sheet. `answers` are all that may be asked."""

    content: str | dict
    unit: str = "m3/s"
    days: list = field(default_factory=lambda: DAYS)
    answers: dict = field(default_factory=dict)
    encoding: str = "utf-8"


def untold(content, unit="m3/s", days=DAYS, **answers):
    """A file that does not state its unit."""
    return Imitation(content, unit, days, {"unit": unit, **answers})


# fmt: off
NORTH_AMERICA = {
    "usgs several parameters": Imitation(text(
        "# Data provided for site 09380000\n#    TS   parameter     statistic     Description\n"
        "#  236742       00010     00001     Temperature, water, degrees Celsius (Maximum)\n"
        "#  236743       00060     00003     Discharge, cubic feet per second (Mean)\n"
        "#  236744       00065     00003     Gage height, feet (Mean)\n"
        "#  236745       00095     00003     Specific conductance, microsiemens (Mean)\n#\n"
        "agency_cd\tsite_no\tdatetime\t236742_00010_00001\t236742_00010_00001_cd\t"
        "236743_00060_00003\t236743_00060_00003_cd\t236744_00065_00003\t236745_00095_00003\n"
        "5s\t15s\t20d\t14n\t10s\t14n\t10s\t14n\t14n",
        lambda d: f"USGS\t09380000\t{d}\t{h(d) * 7:.1f}\tA\t{q(d)}\tA:e\t{h(d)}\t{700 + d.day}"),
        "cfs"),
    "usgs monthly statistics": Imitation(text(
        "# This file contains USGS Surface-Water Monthly Statistics\n# year_nu  Calendar year\n"
        "# mean_va    monthly-mean value.\n#\n# Sites in this file include:\n"
        "# parameter_cd   Parameter Name\n# 00060          Discharge, cubic feet per second\n#\n"
        "agency_cd\tsite_no\tparameter_cd\tts_id\tyear_nu\tmonth_nu\tmean_va\n"
        "5s\t15s\t5s\t3n\t4s\t2s\t12n",
        lambda d: f"USGS\t09380000\t00060\t6\t{d.year}\t{d.month}\t{q(d)}", FIRSTS), "cfs", FIRSTS),
    "usgs through r": untold(text(
        '"","agency_cd","site_no","Date","X_00060_00003","X_00060_00003_cd"',
        lambda d: f'"{DAYS.index(d) + 1}","USGS","01491000",{d},{q(d)},"A"'), "cfs"),
    "usgs new service": Imitation(text(
        "x,y,time_series_id,monitoring_location_id,parameter_code,statistic_id,time,value,"
        "unit_of_measure,approval_status,qualifier,last_modified",
        lambda d: f"-111.58,36.86,6a1f0c,USGS-09380000,00060,00003,{d},{q(d)},ft^3/s,Approved,,"
        f"2025-03-{10 + d.month} 22:41:05.3+00:00", sorted(DAYS, key=q)), "cfs"),
    "usgs instantaneous": Imitation(text(
        "#  TS_ID  Parameter Description\n#  69928   00060     Discharge, cubic feet per second\n"
        "agency_cd\tsite_no\tdatetime\ttz_cd\t69928_00060\t69928_00060_cd\n5s\t15s\t20d\t6s\t14n\t10s",
        lambda t: f"USGS\t01646500\t{t:%Y-%m-%d %H:%M}\tEST\t{q(t)}\tP", HOURS), "cfs", DAYS[:20]),
    "usgs yearbook": Imitation(text(
        "DISCHARGE, CUBIC FEET PER SECOND, WATER YEAR OCTOBER 2002 TO SEPTEMBER 2003\n"
        "DAILY MEAN VALUES\n\n" + padded(8, "DAY", *map(str.upper, WATER_NAMES)) + "\n",
        lambda n: padded(8, n, *(on(2003 - (m > 9), m, n, q, "---") for m in WATER_ORDER))
        + "\n" * (n % 5 == 0), range(1, 32),
        padded(8, "TOTAL", *range(900, 912)) + "\n" + padded(8, "AC-FT", *range(1800, 1812))),
        "cfs", WATER_DAYS[:365]),
    "camels": untold(text(
        "", lambda d: f"01013500 {d:%Y %m %d} {q(d):8.2f} A" + ":e" * (d.month < 3)), "cfs"),
    "usbr rise": Imitation(text(
        '"Location","Parameter","Result","Units","Timestep","Aggregation","Datetime (UTC)"',
        lambda p: f'"Lake Powell","Lake/Reservoir {p[0]}",{q(p[2]) * p[3]},"{p[1]}","daily",'
        f'"average","{p[2]} 07:00:00"',
        [(n, u, d, k) for n, u, k in (("Storage", "af", 900), ("Inflow", "cfs", 1)) for d in DAYS]),
        "cfs"),
    "usbr hydromet": untold(text(
        "USBR Pacific Northwest Region\nHydromet Data Access\n\nBEGIN DATA\nDATE      ,  JCK QU",
        lambda d: f"{d:%m/%d/%Y}, {q(d):12.2f}", foot="END DATA"), "cfs"),
    "cdec download": Imitation(text(
        "STATION_ID,DURATION,SENSOR_NUMBER,SENSOR_TYPE,DATE TIME,OBS DATE,VALUE,DATA_FLAG,UNITS",
        lambda d: f"SHA,D,76,INFLOW,{d:%Y%m%d} 0000,{d + timedelta(1):%Y%m%d} 0000,{q(d)}, ,CFS"),
        "cfs"),
    "cdec monthly": Imitation(text(
        "STATION_ID,DURATION,SENSOR_NUMBER,SENSOR_TYPE,DATE TIME,OBS DATE,VALUE,DATA_FLAG,UNITS",
        lambda d: f"SIS,M,65,MON FNF,{d:%Y%m%d} 0000,{d:%Y%m%d} 0000,{q(d)},r,AF", FIRSTS),
        "af", FIRSTS),
    "cdec old": Imitation(text(
        "Title: \"SHA.csv\"\n76,PST,'RESERVOIR INFLOW (cfs)'", lambda d: f"{d:%Y%m%d},0000,{q(d)}"),
        "cfs"),
    "nrcs report": Imitation(text(
        "#------ WARNING ------\n# Provisional data, subject to revision.\n"
        "# Reporting Frequency: Monthly; Date Range: Jan 2001 to Dec 2006\n# As of: Mar 3, 2020\n#"
        "\nDate,Blue River (09050700) Stream Volume Adjusted (ac_ft)",
        lambda d: f"{d:%b %Y},{q(d)}", FIRSTS), "af", FIRSTS),
    "nrcs water years": Imitation(text(
        "#Blue River\n" + joined(",", "Water Year", *WATER_NAMES) + "\n"
        + joined(",", "", *["Stream Volume Adjusted (ac_ft)"] * 12),
        lambda y: joined(",", y, *water_row(y)), YEARS[1:]), "af", WATER_FIRSTS),
    "corps dss": Imitation({"Sheet1": [
        ["A", None, "AMERICAN"], ["B", None, "FOLSOM"], ["C", None, "FLOW-RES IN"],
        ["E", None, "1DAY"], ["F", None, "OBS"], ["Units", None, "CFS"], ["Type", None, "PER-AVER"],
        *([i + 1, f"{d:%d%b%Y}  2400", q(d)] for i, d in enumerate(DAYS))]}, "cfs"),
    "canada by month": Imitation(text(
        "Monthly Mean Discharge (m3/s) (PARAM = 1) and Water Level (m) (PARAM = 2)\n"
        + joined(",", " ID,PARAM,TYPE,YEAR", *NAMES, "Mean"),
        lambda p: joined(",", "05BB001", p[0], 1, p[1], *calendar_row(p[1], p[2]), 3.3),
        [(n, y, f) for n, f in ((1, q), (2, h)) for y in YEARS]), days=FIRSTS),
    "canada days down": Imitation(text(
        "Daily Discharge (m3/s) (PARAM = 1) and Daily Water Level (m) (PARAM = 2)\n"
        " ID,PARAM,TYPE,YEAR,DD," + ",".join(f"{name},SYM" for name in NAMES),
        lambda p: f"05BB001,1,1,{p[0]},{p[1]}," + ",".join(f"{on(p[0], m, p[1])},B" for m in range(1, 13)),
        [(y, n) for y in (2003, 2004) for n in range(1, 32)])),
    "canada day of year": Imitation(text(
        "Daily Discharge (m3/s) (PARAM = 1)\n ID,PARAM,YEAR,DD,Value,SYM",
        lambda d: f"05BB001,1,{d.year},{d:%j},{q(d)},")),
    "canada hydat": untold(text(
        "STATION_NUMBER,YEAR,MONTH,FULL_MONTH,NO_DAYS,MONTHLY_MEAN,MONTHLY_TOTAL,FIRST_DAY_MIN,MIN,"
        + ",".join(f"FLOW{n},FLOW_SYMBOL{n}" for n in range(1, 32)),
        lambda d: f"05BB001,{d.year},{d.month},1,{month_end(d).day},{q(d) + 1},{q(d) * 30:.0f},4,2.2,"
        + ",".join(f"{on(d.year, d.month, n)}," for n in range(1, 32)), FIRSTS[24:48])),
    "canada bilingual": Imitation(text(
        "ID,Date,Water Level / Niveau d'eau (m),Grade,Symbol / Symbole,QA/QC,"
        "Discharge / Débit (cms),Grade,Symbol / Symbole,QA/QC",
        lambda d: f"05BB001,{d}T00:00:00-07:00,{h(d)},,,1,{q(d)},,,1")),
    "quebec": Imitation(text(
        "Ministère de l'Environnement\n\nStation:  030101   Nicolet - à 5,8 km de la route 255\n"
        "Bassin versant: 549 km²   Régime: Naturel\nCoordonnées: (NAD83) 45° 47' 30\" // -71° 58' 5\"\n"
        "\nLexique:   E: La donnée est estimée.\n\nStation        Date                Débit (m³/s)   Remarque",
        lambda d: f"030101         {d:%Y/%m/%d}          {q(d):<15}" + "R" * (d.month < 4)),
        encoding="cp1252"),
}

EUROPE = {
    "nrfa": Imitation(text(
        "file,timestamp,2020-03-04T10:11:12\ndatabase,id,nrfa-public-21\nstation,id,39001\n"
        "station,name,Thames at Kingston\ndataType,id,gdf\ndataType,name,Gauged Daily Flow\n"
        "dataType,parameter,Flow\ndataType,units,m3/s\ndataType,period,day (P1D)\n"
        "dataType,measurementType,Mean\ndata,first,2003-01-01\ndata,last,2004-12-31",
        lambda d: f"{d},{q(d)}" + ",E" * (d.day == 5))),
    "environment agency": Imitation(text(
        '"measure","dateTime","date","value","completeness","quality","qcode"',
        lambda d: f'"http://example.org/measures/8496ce69-flow-m-86400-m3s-qualified",'
        f'"{d}T09:00:00","{d}","{q(d)}","Complete","Good",')),
    "camels gb": untold(text(
        "date,precipitation,pet,temperature,discharge_spec,discharge_vol,peti,humidity",
        lambda d: f"{d},{d.day / 7:.2f},0.{d.day},{h(d)},{q(d) / 9:.2f},{q(d)},0.4,5.{d.day}"),
        column="discharge_vol"),
    "grdc daily": Imitation(text(
        "# Title:                 GRDC STATION DATA FILE\n# Field delimiter:       ;\n"
        "# missing values are indicated by -999.000\n# file generation date:  2019-05-10\n"
        "# Catchment area (km²):      144232.0\n# Altitude (m ASL):        34.97\n"
        "# Data Set Content:      MEAN DAILY DISCHARGE (Q)\n# Unit of measure:                  m³/s\n"
        "# Time series:           2003-01 - 2004-12\n# Data lines: 731\n# DATA\nYYYY-MM-DD;hh:mm; Value",
        lambda d: f"{d};--:--;{q(d):11.3f}"), encoding="cp1252"),
    "grdc monthly": Imitation(text(
        "# Data Set Content:      MEAN MONTHLY DISCHARGE (MQ)\n# Unit:                  m³/s\n"
        "#     Original   - original (provided) data\n#     Calculated - GRDC calculated from daily\n"
        "# DATA\nYYYY-MM-DD;hh:mm; Original; Calculated; Flag",
        lambda d: f"{d};--:--;{-999:11.3f};{q(d):11.3f};    100", FIRSTS), days=FIRSTS,
        encoding="cp1252"),
    "hubeau": untold(text(
        "code_site;code_station;date_obs_elab;resultat_obs_elab;date_prod;code_statut;libelle_statut;"
        "code_methode;libelle_methode;code_qualification;longitude;latitude;grandeur_hydro_elab",
        lambda d: f"H5920010;H592001001;{d};{q(d)};2021-0{d.month % 9 + 1}-11T05:10:11Z;16;"
        "Donnée validée;8;Calculée;20;2.36;48.84;QmJ"), "L/s"),
    "hydroportail": Imitation(text(
        '"Date (TU)","Valeur (en m³/s)","Statut","Qualification","Méthode","Continuité"',
        lambda d: f'"{d}T00:00:00.000Z","{q(d)}","16","20","8","0"')),
    "banque hydro": untold(text(
        "", lambda d: f"QJO;H5920010;{d:%Y%m%d};{q(d)};C;9;", foot="FIN;EXP-HYDRO;731;"), "L/s"),
    "french months": Imitation(text(
        "Débits moyens mensuels en m3/s\n" + joined(";", "Année", *FRENCH.split(), "Module"),
        lambda y: joined(";", y, *calendar_row(y, c), "41,5"), YEARS), days=FIRSTS),
    "ehyd": Imitation(text(
        "Messstelle:                ;Kienstock\nHZB-Nummer:                ;207357\n"
        "orogr.Einzugsgebiet [km²]: ;95970,0\nPegelnullpunkt:\n gültig seit:              ;Höhe [m ü.A.]:\n"
        "  01.01.1976               ;194,00\n  01.01.1996               ;194,02\n"
        "Exportzeitreihe:           ;Abfluss,I,Mit,Tag,1,O,Z,0,,,\n"
        "Exportzeitraum:            ;01.01.2003 00:00 bis 01.01.2005 00:00\n"
        "Einheit:                   ;m³/s\nWerteformat:               ;3 Nachkommastellen\nWerte:",
        lambda d: f"{d:%d.%m.%Y} 00:00:00;{c(d):>12}   ", foot="01.01.2005 00:00:00;    Lücke"),
        encoding="cp1252"),
    "ehyd with spaces": Imitation(text(
        "Messstelle:       Kienstock\nPegelnullpunkt:\n gültig seit:     Höhe [m ü.A.]:\n"
        "  01.01.1976      194.00\nEinheit:          [m³/s]\nWerte:",
        lambda d: f"{d:%d.%m.%Y} 00:00:00 {q(d):11.3f}"), encoding="cp1252"),
    "bafu": Imitation(text(
        "Bundesamt für Umwelt BAFU\nAbfluss Tagesmittel\n\nStationsname;Stationsnummer;Gewässer;Parameter;"
        "Zeitreihe;Parametereinheit;Zeitstempel;Zeitpunkt_des_Auftretens;Wert;Freigabestatus",
        lambda d: f"Bern;2135;Aare;Abfluss;Tagesmittel;m3/s;{d} 00:00:00;;{q(d)};Freigegeben, validierte Daten"),
        encoding="cp1252"),
    "bafu intervals": Imitation(text(
        "Abfluss m3/s\nTagesmittel",
        lambda d: f"2135;{d:%Y.%m.%d} 00:00-{d + timedelta(1):%Y.%m.%d} 00:00;{q(d):10.3f}")),
    "zrxp": Imitation(text(
        "#ZRXPVERSION2300.100|*|ZRXPCREATORKiIOSystem|*|\n#SANR2135|*|SNAMEBern|*|CNAMEQ|*|\n"
        "#CUNITm3/s|*|RINVAL-777|*|\n#LAYOUT(timestamp,value,status)|*|",
        lambda d: f"{d:%Y%m%d}000000 {q(d)} {200 - 160 * (d.day == 3)}")),
    "german water years": Imitation(text(
        "Monatsmittel des Abflusses [m³/s]\n"
        + joined(";", "Abflussjahr", *GERMAN.split()[10:], *GERMAN.split()[:10], "Winter;Sommer;Jahr"),
        lambda y: joined(";", y, *calendar_row(y - 1, c)[10:], *calendar_row(y, c)[:10], "1,1;2,2;3,3"),
        YEARS[1:], joined(";", "MQ 2002/2006", *["40,1"] * 15)), days=FIRSTS[10:-2]),
    "smhi": Imitation(text(
        "Stationsnamn;Stationsnummer;Vattendrag;Area (km²)\nABISKO;2357;TORNEÄLVEN;3345.5\n\n"
        "Parameternamn;Beskrivning;Enhet\nVattenföring (Dygn);Dygnsmedelvärde;m³/s\n\n"
        "Tidsperiod (fr.o.m);Tidsperiod (t.o.m);Latitud;Longitud\n"
        "2003-01-01 00:00:00;2004-12-31 23:59:59;68.19;19.98\n\n"
        "Datum (svensk sommartid);Vattenföring (Dygn);Kvalitet;;Tidsutsnitt:",
        lambda d: f"{d};{q(d)};G" + ";;Data från senaste 4 månaderna" * (d == DAYS[0]))),
    "nve": Imitation(text(
        "#Stasjon 12.70.0 Etna, Vannføring, versjon 1\nTidspunkt;Vannføring (m³/s);Korrigert;Kontrollert",
        lambda d: f"{d} 11:00:00Z;{c(d)};0;{d.year % 2 + 1}")),
    "nve plain": untold(text("", lambda d: f"{d:%Y%m%d}/1200 {q(d):12.6f}")),
    "cedex daily": untold(text(
        "indroea;fecha;altura;caudal", lambda d: f"3001;{d:%d/%m/%Y};{h(d)};{q(d)}")),
    "cedex reservoir": untold(text(
        "ref_ceh;fecha;reserva;salida;entrada;tipo",
        lambda d: f"3006;{d:%d/%m/%Y};{q(d) * 9:.1f};{h(d)};{q(d)};1")),
    "cedex monthly": Imitation(text(
        "Aportaciones mensuales (hm³)\n" + joined(";", "Año hidrológico", *SPANISH.split(), "Anual"),
        lambda y: joined(";", f"{y - 1}-{y % 100:02}", *water_row(y, c), "501,2"), YEARS[1:]),
        "Mm3", WATER_FIRSTS),
    "cedex year and month": untold(text(
        "indroea;anomes;hmedmes;qmedmes",
        lambda d: f"3001;{d:%Y%m};{h(d)};{q(d)}", FIRSTS), days=FIRSTS),
    "poland": untold(text("", lambda d: (
        f'" 149180020","CHAŁUPKI","Odra (1)","{d.year + (d.month > 10)}","{(d.month + 1) % 12 + 1:02}",'
        f'"{d.day:02}",{h(d) * 100:.0f},{q(d)},99.9,"{d.month}"')), column="H"),
    "netherlands": Imitation(text(
        "MEETPUNT_IDENTIFICATIE;GROOTHEID_OMSCHRIJVING;EENHEID_CODE;WAARNEMINGDATUM;WAARNEMINGTIJD;"
        "ALFANUMERIEKEWAARDE;NUMERIEKEWAARDE;KWALITEITSOORDEEL_CODE;X;Y",
        lambda d: f"Lobith;Debiet;m3/s;{d:%d-%m-%Y};08:00:00;;{c(d)};Normale waarde;713748,79;5748949,04")),
    "ireland": Imitation(text(
        "#Station Name;Ballyduff\n#Station Number;18002\n#Parameter Name;Q\n#Unit Symbol;m³/s\n"
        "#Rows;731\n#Timestamp;Value;Quality Code",
        lambda d: f"{d}T09:00:00.000Z;{q(d)};{31 + d.month // 7 * 5}")),
    "finland": Imitation(text(
        "Päivämäärä;Virtaama [m3/s];Lippu", lambda d: f"{d.day}.{d.month}.{d.year};{c(d)};")),
    "roman months": Imitation(text(
        "Średnie miesięczne przepływy [m3/s]\nRok;I;II;III;IV;V;VI;VII;VIII;IX;X;XI;XII",
        lambda y: joined(";", y, *calendar_row(y, c)), YEARS), days=FIRSTS, encoding="cp1250"),
    "roman water years": Imitation(text(
        "Q [m3/s]\nRok;XI;XII;I;II;III;IV;V;VI;VII;VIII;IX;X",
        lambda y: joined(";", y, *calendar_row(y - 1, c)[10:], *calendar_row(y, c)[:10]), YEARS[1:]),
        days=FIRSTS[10:-2]),
    "russian": Imitation(text(
        "Дата;Уровень, см;Расход воды, м3/с", lambda d: f"{d:%d.%m.%Y};{h(d) * 100:.0f};{c(d)}"),
        encoding="cp1251"),
    "lamah": untold(text(
        "YYYY;MM;DD;qobs;ckhs;qceq;qcol", lambda d: f"{d:%Y;%m;%d};{q(d)};1;0;0")),
}

ELSEWHERE = {
    "australia online": Imitation(text(
        '#"Station Long Name","MURRAY RIVER AT BIGGARA"\n#Station Number,401012\n'
        "#Parameter Type Name,Water Course Discharge\n#Time series name,DMQaQc.Merged.DailyMean.24HR\n"
        "#Time series Unit,cumec\n#Timestamp,Value,Quality Code,Interpolation Type",
        lambda d: f"{d}T00:00:00.000+10:00,{q(d)},{10 + 80 * (d.day > 20)},603")),
    "australia reference": Imitation(text(
        '#,"Australian Bureau of Meteorology"\n#,"Dataset version: August, 2020"\n'
        '#,"Daily streamflow (ML/day) and quality code"\n#,"Catchment area: 1257.0 km2"\n#\n'
        "Date,Flow (ML),Bureau QCode", lambda d: f"{d},{q(d)},A"), "ML"),
    "hydstra": Imitation(text(
        '"Time","410001",,"410001",\n"and",100.00,,141.00,\n'
        '"Date","Level (Metres)",,"Discharge (ML/d)",\n,"Mean","Qual","Mean","Qual"',
        lambda d: f"00:00:00 {d:%d/%m/%Y},{h(d)},130,{q(d)},{130 + d.month % 2}"
        + ",,Sites:" * (d == DAYS[0])), "ML/d"),
    "south africa daily": Imitation(text(
        "Data are continuously updated and reviewed.\nThe format of this file is as follows:\n"
        "POS.  1-8   = Date of daily flow  CCYYMMDD\nPOS. 10-18  = Daily avg flow rate in cubic metres/sec 99999.999\n"
        "POS. 20-24  = Quality code\n\nG1H020\nVariable 100.00 Surface Water Level\n\nDATE     D AVG F/R  QUAL",
        lambda d: f"{d:%Y%m%d} {q(d):9.3f}     {1 + d.day // 30}", foot="ZZZZZZZZZZZZ")),
    "south africa monthly": Imitation(text(
        "G1H020\nMonthly volumes (million cubic metres)\n\nYear     " + padded(9, *WATER_NAMES, "Total"),
        lambda y: f"{y - 1}/{y}" + "".join(f"{v:7} {'#+ '[i % 3]}" for i, v in enumerate(water_row(y))) + "    501",
        YEARS[1:]), "Mm3", WATER_FIRSTS),
    "new zealand": Imitation(text(
        "~~~ NIWA Tideda ~~~ 14-MAR-2019 10:22\nSource is FLOW.MTD Site 57008 Motueka at Gorge\n"
        "From 1-Jan-2003 to 31-Dec-2004\n\nFlow l/s      Date     Time",
        lambda d: f"{q(d):8} {d.day:>2}-{d:%b-%Y} 24:00:00"), "L/s"),
    "aquarius": Imitation(text(
        "# Discharge.Daily@57008 generated at 2020-02-03 10:22:11\n# Value units: m^3/s\n"
        "# Value parameter: Discharge\n#\nISO 8601 UTC,Timestamp (UTC+12:00),Value,Approval Level,Grade",
        lambda d: f"{d - timedelta(1)}T12:00:00Z,{d} 00:00:00,{q(d)},Approved,{d.month}")),
    "brazil two consistencies": untold(text(
        "NivelConsistencia: 1 = Bruto, 2 = Consistido\n\nEstacaoCodigo;NivelConsistencia;Data;Hora;Maxima;Media;"
        + ";".join(f"Vazao{n:02}" for n in range(1, 32)) + ";"
        + ";".join(f"Vazao{n:02}Status" for n in range(1, 32)),
        lambda d: f"64682000;{1 + (d.year < 2004)};{d:%d/%m/%Y};;99,1;{c(d)};"
        + ";".join(on(d.year, d.month, n, c) for n in range(1, 32)) + ";1" * 31, FIRSTS[24:48][::-1])),
    "chile": Imitation({"Caudales": [
        ["CAUDALES MEDIOS MENSUALES (m3/s)"], ["Estación:", None, "RIO MAIPO", "Altitud (msnm):", 850], [],
        ["AÑO", *(x for n in ["ENE", "FEB", "MAR", "ABR", "MAY", "JUN", "JUL", "AGO", "SEP", "OCT", "NOV", "DIC"] for x in (n, "I"))],
        *([y, *(x for v in calendar_row(y) for x in (v, "*" if v > 60 else None))] for y in YEARS)]},
        days=FIRSTS),
    "colombia": untold(text(
        "CodigoEstacion,NombreEstacion,Latitud,Longitud,Altitud,FechaInstalacion,IdParametro,Etiqueta,"
        "DescripcionSerie,Frecuencia,Fecha,Valor,Grado,Calificador,NivelAprobacion",
        lambda d: f"21237010,NARINO [21237010],4.38,-74.83,277,15/01/1977 00:00,CAUDAL,Q_MEDIA_D,"
        f"Caudal medio diario,Diaria,{d} 00:00,{q(d)},50,,900")),
    "mexico": Imitation(text(
        "Estación: 12504\nGasto medio diario (m³/s)\n" + joined(",", "Año", "Mes", *(f"D{n}" for n in range(1, 32))),
        lambda d: joined(",", d.year, d.month, *(on(d.year, d.month, n, q, -9999) for n in range(1, 32))),
        FIRSTS[24:48])),
    "india": Imitation(text(
        "Date,Reservoir Level (ft),Live Storage (TMC),Inflow (Cusecs),Outflow (Cusecs)",
        lambda d: f"{d:%d-%m-%y},{100 + h(d)},{h(d) * 9:.1f},{q(d)},{d.day}"), "cfs"),
    "japan": Imitation(text(
        "年月日,貯水位(m),流入量(m3/s),放流量(m3/s)", lambda d: f"{d.year}年{d.month}月{d.day}日,{h(d)},{q(d)},{d.day}.5"),
        ),
}

HAND_KEPT = {
    "log with totals": Imitation({"Notes": [["Kept by the dam office since 1987"]], "Log": [
        [None, "Wildwood Dam daily log"], [], [None, "Date", "Level", "Rain", "Inflow", "Release"],
        [None, None, "m", "mm", "ML/d", "ML/d"],
        *(row for d in DAYS for row in [[None, d, h(d), d.day % 5, q(d), 12]]
          + [[None, f"Total {d:%B %Y}", None, 40, 1234.5, 360]] * (d == month_end(d)))]}, "ML/d"),
    "year written once": Imitation({"Sheet1": [
        ["Year", "Month", "Inflow (Mm3)"],
        *(row for d in FIRSTS for row in [[d.year if d.month == 1 else None, f"{d:%B}", q(d)]]
          + [[None, "Total", 512.3]] * (d.month == 12))]}, "Mm3", FIRSTS),
    "years across": Imitation({"Sheet1": [
        ["Monthly inflow in acre-feet"], ["Month", *YEARS, "Average"],
        *([NAMES[m - 1], *(q(date(y, m, 1)) for y in YEARS), 44.4] for m in range(1, 13)),
        ["Total", *[500] * 7]]}, "af", FIRSTS),
    "water years across": Imitation({"Sheet1": [
        ["Inflow (TAF)", *(f"WY {y}" for y in YEARS[1:])],
        *([NAMES[m - 1], *(q(date(y - (m > 9), m, 1)) for y in YEARS[1:])] for m in WATER_ORDER)]},
        "TAF", WATER_FIRSTS),
    "days down years across": Imitation({"Sheet1": [
        ["Flow, m3/s"], ["Day", 2003, 2004],
        *([d, on(2003, d.month, d.day) or None, q(d)] for d in DAYS[365:])]}),
    "day of year down years across": Imitation(text(
        "Flow in m3/s\nDay,2003,2004",
        lambda n: f"{n + 1},{q(DAYS[n]) if n < 365 else ''},{q(DAYS[365 + n])}", range(366))),
    "dates across": Imitation({"Budget": [
        ["Water budget"], ["Item", "Unit", *FIRSTS], ["Inflow", "ML", *map(q, FIRSTS)],
        ["Release", "ML", *map(h, FIRSTS)], ["Rain", "mm", *map(h, FIRSTS)]]}, "ML", FIRSTS),
    "a sheet a year": Imitation({str(y): [
        ["Date", "Inflow (m3/s)"], *([d, q(d)] for d in DAYS if d.year == y)] for y in (2003, 2004)}),
    "a page a year": Imitation({str(y): [
        ["Daily inflow (m3/s)"], ["Day", *NAMES],
        *([n, *(on(y, m, n, q, None) for m in range(1, 13))] for n in range(1, 32))]
        for y in (2003, 2004)}),
    "pages one under another": Imitation("".join(text(
        f"Station 1204  Daily mean discharge (m3/s)  Year: {y}\n\n" + padded(8, "Day", *NAMES),
        lambda n, y=y: padded(8, n, *(on(y, m, n) for m in range(1, 13))), range(1, 32),
        padded(8, "Mean", *[41.5] * 12) + "\n\n") for y in (2003, 2004))),
    "months down days across": Imitation("".join(text(
        f"Inflow in cfs, {y}\n" + joined(",", "Month", *range(1, 32)),
        lambda m, y=y: joined(",", NAMES[m - 1], *(on(y, m, n) for n in range(1, 32))), range(1, 13), "\n")
        for y in (2003, 2004)), "cfs"),
    "years side by side": Imitation({"Sheet1": [
        ["Date", "Inflow (cfs)", None, "Date", "Inflow (cfs)"],
        *([a if a.year == 2003 else None, q(a) if a.year == 2003 else None, None, b, q(b)]
          for a, b in zip(DAYS, DAYS[365:], strict=False))]}, "cfs"),
    "merged headings": Imitation({"Sheet1": [
        [None, "Outflow (m3/s)", None, None, "Inflow (m3/s)"], ["Date", *["Min", "Mean", "Max"] * 2],
        *([d, 1, h(d), 9, q(d) - 1, q(d), q(d) + 1] for d in DAYS)]}),
    "serials": Imitation(text(
        "Date,Inflow (m3/s)", lambda d: f"{(d - date(1899, 12, 30)).days},{q(d)}")),
    "month ends": Imitation(text(
        "Month ending,Inflow ML", lambda d: f"{month_end(d):%d %B %Y},{q(d)}", FIRSTS), "ML", FIRSTS),
    "short months": Imitation(text(
        "Month,Inflow (af)", lambda d: f"{d:%b-%y},{q(d)}", FIRSTS), "af", FIRSTS),
    "from and to": Imitation(text(
        "From,To,Volume (1000 m3)", lambda d: f"{d:%m/%d/%Y},{month_end(d):%m/%d/%Y},{q(d)}", FIRSTS),
        "1000m3", FIRSTS),
    "decimal years": Imitation(text(
        "Year,Flow (m3/s)", lambda d: f"{d.year + (d.month - 0.5) / 12:.3f},{q(d)}", FIRSTS), days=FIRSTS),
    "water year beside the date": Imitation(text(
        "WY,Year,Month,Inflow_TAF",
        lambda d: f"{d.year + (d.month > 9)},{d.year},{d.month},{q(d)}", WATER_FIRSTS), "TAF", WATER_FIRSTS),
    "bare parts": untold(text("", lambda d: f"{d.day} {d.month} {d.year} {q(d)}")),
    "unit in each cell": Imitation(text("Date,Inflow", lambda d: f"{d},{q(d)} cfs"), "cfs"),
    "markdown": Imitation(text(
        "| Date | Inflow (m3/s) |\n|---|---:|", lambda d: f"| {d} | {q(d)} |")),
    "web page": Imitation(text(
        "<html><body><h1>Inflows</h1><table><tr><th>Date</th><th>Flow (m<sup>3</sup>/s)</th></tr>",
        lambda d: f"<tr><td>{d:%b} {d.day}, {d.year}</td><td>{q(d)}</td></tr>", foot="</table>")),
    "hours across": Imitation(text(
        "Hourly inflow (m3/s)\n" + joined(",", "Date", *(f"{n:02}:00" for n in range(24))),
        lambda d: joined(",", d, *(round(q(d) + n - 11.5, 2) for n in range(24))), DAYS[:40]),
        days=DAYS[:40]),
    "numbered rows": Imitation(text(
        '"Date" "Level" "Flow_cms" "Rain"', lambda d: f'"{DAYS.index(d) + 1}" {d} {h(d)} {q(d)} 0.{d.day}')),
    "dates as row names": untold(text(
        '"Upper","Lower"', lambda d: f'"{d}",{h(d)},{q(d)}'), column="Lower"),
    "trailing commas": Imitation(text("Year,Month,Day,Flow cfs", lambda d: f"{d:%Y,%m,%d},{q(d)},"), "cfs"),
    "months backwards": Imitation(text(
        joined(",", *NAMES[::-1], "Year (ML)"), lambda y: joined(",", *calendar_row(y)[::-1], y), YEARS),
        "ML", FIRSTS),
    "letters for missing months": untold(text(
        joined(" ", "Year", *NAMES), lambda y: joined(" ", y, *calendar_row(y)), YEARS,
        "2007 M M M M M M M M M M M M"), days=FIRSTS),
    "hour ending": Imitation(text(
        "Date,HE,Inflow (kcfs)", lambda t: f"{t:%m/%d/%Y},{t.hour + 1},{q(t)}", HOURS), "kcfs", DAYS[:20]),
}

AWKWARD = {
    "totals of several kinds": Imitation({"Flows": [
        ["Natural flow (acre-feet)"], ["Water Year", *WATER_NAMES, "WY Total", "Oct-Dec", "Apr-Jul", "CY"],
        *([y, *water_row(y), 500, 120, 230, 510] for y in YEARS[1:]), [],
        ["2002-2006 average", *[41.5] * 16], ["Max", *[70] * 16], ["Year of max", *[2004] * 16], ["10%", *[9] * 16]]},
        "af", WATER_FIRSTS),
    "a period as a row of statistics": Imitation(text(
        joined(",", "ML", *NAMES), lambda y: joined(",", y, *calendar_row(y)), YEARS,
        joined(",", "2001-2006", *[41.5] * 12)), "ML", FIRSTS),
    "numbered years": Imitation(text(
        joined(",", "No.", "Year", *(f"{n} (cms)" for n in NAMES)),
        lambda y: joined(",", y - 2000, y, *calendar_row(y)), YEARS), days=FIRSTS),
    "two-digit water years": untold(text(
        joined(" ", "WY", *WATER_NAMES), lambda y: joined(" ", f"{y % 100:02}", *water_row(y)), YEARS[1:]),
        days=WATER_FIRSTS),
    "station, year and twelve values": untold(text(
        "", lambda y: joined(" ", "09380000", y, *calendar_row(y)), YEARS), days=FIRSTS),
    "tables one under another": Imitation("".join(text(
        f"{title}\n" + joined(",", "Year", *NAMES), lambda y, f=f: joined(",", y, *calendar_row(y, f)), YEARS, "\n")
        for title, f in (("Release (ML)", h), ("Inflow (ML)", q), ("Storage (ML)", h))), "ML", FIRSTS),
    "tables side by side": Imitation({"S": [
        [None, "Rainfall (mm)", *[None] * 13, "Inflow (Mm3)"], ["Year", *NAMES, None, "Year", *NAMES],
        *([y, *calendar_row(y, h), None, y, *calendar_row(y)] for y in YEARS)]}, "Mm3", FIRSTS),
    "sites one under another": Imitation("".join(text(
        f"# Data provided for site {site}\n#  {ts}  00060  00003  Discharge, cubic feet per second (Mean)\n"
        f"agency_cd\tsite_no\tdatetime\t{ts}_00060_00003\t{ts}_00060_00003_cd\n5s\t15s\t20d\t14n\t10s",
        lambda d, s=site, f=f: f"USGS\t{s}\t{d}\t{f(d)}\tA")
        for site, ts, f in (("0101", 65001, h), ("0102", 65002, q))), "cfs", answers={"column": "0102"}),
    "headings on every page": Imitation("".join(text(
        f"\fPage {n + 1}   Printed 05/03/2024\nDate         Flow (cfs)", lambda d: f"{d:%m/%d/%Y}  {q(d):9.2f}",
        DAYS[50 * n : 50 * n + 50]) for n in range(15)), "cfs"),
    "headings of several words": Imitation(text(
        "              Gage      Daily Mean     Water\n  Date       Height     Discharge      Temp\n"
        "              (ft)        (cfs)        (C)\n----------   ------     ----------    ------",
        lambda d: f"{d}   {h(d):6.2f}     {q(d):10.2f}    {d.day:6.1f}"), "cfs"),
    "blanks in aligned columns": Imitation(text(
        "Date         Level   Flow_cms   Rain",
        lambda d: f"{d}  {h(d) if d.day % 3 else '':>6}  {q(d):9}  {d.day if d.day % 2 else '':>5}")),
    "a name with spaces on each row": Imitation(text(
        "Station          Date        Flow (m3/s)", lambda d: f"Mill Creek Weir  {d}  {q(d):8}")),
    "fixed widths that touch": untold(text(
        "", lambda d: f"{d.year}{d.month:2}{d.day:2}{q(d):10.4f}")),
    "weekday first and date last": Imitation(text(
        "Day,Inflow (cumecs),Date", lambda d: f"{d:%a},{q(d)},{d:%d/%m/%Y}")),
    "read at varying hours": Imitation(text(
        "Date,Time,Flow (m3/s)", lambda d: f"{d},{7 + d.day % 3}:{10 + d.month},{q(d)}")),
    "stamps at varying hours": Imitation(text(
        "Date,Flow (m3/s)", lambda d: f"{d} {7 + d.day % 5}:{10 + d.day},{q(d)}")),
    "days in the month": Imitation(text(
        "Year,Month,Days,Inflow (ML)", lambda d: f"{d.year},{d.month},{month_end(d).day},{q(d)}", FIRSTS), "ML", FIRSTS),
    "long water years": Imitation(text(
        "Año;Mes;Aportación (hm3)",
        lambda d: f"{d.year - (d.month < 10)}/{d.year + (d.month > 9)};{SPANISH.split()[(d.month + 2) % 12]};{c(d)}",
        WATER_FIRSTS), "Mm3", WATER_FIRSTS),
    "water year and month only": Imitation(text(
        "Water Year,Month,Flow (TAF)", lambda d: f"{d.year + (d.month > 9)},{d:%b},{q(d)}", WATER_FIRSTS),
        "TAF", WATER_FIRSTS),
    "sorted by month": Imitation(text(
        "year,month,flow_cfs", lambda d: f"{d.year},{d:%b},{q(d)}", sorted(FIRSTS, key=lambda d: d.month)),
        "cfs", FIRSTS),
    "day of the water year": Imitation(text(
        "Water year,Day,Flow (cfs)",
        lambda d: f"{d.year + (d.month > 9)},{(d - date(d.year - (d.month < 10), 9, 30)).days},{q(d)}", WATER_DAYS),
        "cfs", WATER_DAYS, {"first_month": "10"}),
    "year beside day and month": Imitation(text(
        "Year,Date,Flow (m3/s)", lambda d: f"{d.year},{d:%d-%b},{q(d)}")),
    "month beside day": Imitation(text(
        "Month,Day,Flow (m3/s)", lambda d: f"{d:%b %Y},{d.day},{q(d)}")),
    "month and day down, years across": Imitation(text(
        "Flow (cfs)\nMonth,Day,2003,2004", lambda d: f"{d.month},{d.day},{on(2003, d.month, d.day)},{q(d)}", DAYS[365:]),
        "cfs"),
    "a summary beside the record": Imitation({"S": [
        ["Date", "Inflow (cfs)", None, "Month", "Mean inflow (cfs)"],
        *([d, q(d), None, *([NAMES[i], 40 + i] if i < 12 else [])] for i, d in enumerate(DAYS))]}, "cfs"),
    "a pivot table beside the record": Imitation({"S": [
        ["Date", "Inflow (cfs)", None, "Year", *NAMES],
        *([d, q(d), None, *([2003 + i, *[40.5 + i] * 12] if i < 2 else [])] for i, d in enumerate(DAYS))]}, "cfs"),
    "monthly means above the record": Imitation(text(
        "Long-term means\n" + joined(",", "Year", *NAMES) + "\n" + joined(",", 2004, *[40.5] * 12)
        + "\n\nDate,Flow (m3/s)", lambda d: f"{d},{q(d)}")),
    "a sheet a month": Imitation({f"{first:%b %Y}": [
        ["Daily report"], ["Day", "Level (m)", "Inflow (m3/s)"],
        *([d.day, h(d), q(d)] for d in DAYS if d.replace(day=1) == first), ["Total", None, 1200]]
        for first in FIRSTS[24:48]}),
    "model output": Imitation({"S": [
        [None, "CALSIM", "CALSIM"], [None, "S4", "I4"], [None, "STORAGE", "FLOW-INFLOW"], [None, "1MON", "1MON"],
        [None, date(2001, 1, 31), date(2001, 1, 31)], [None, "TAF", "CFS"],
        *([month_end(d), h(d), q(d)] for d in FIRSTS)]}, "cfs", FIRSTS),
    "a second before midnight": Imitation({"S": [
        ["Time", "Flow (m3/s)"],
        *([datetime(d.year, d.month, d.day) - timedelta(milliseconds=5 * (d.day % 2)), q(d)] for d in DAYS)]}),
    "units in a row of their own with dates below": Imitation(text(
        "TOA5,Logger 7,CR1000\nTIMESTAMP,RECORD,Batt_Min,Flow_Avg\nTS,RN,Volts,m^3/s\n,,Min,Avg",
        lambda d: f'"{d} 00:00:00",{DAYS.index(d)},12.{d.day},{q(d)}')),
    "comment marks before the headings": Imitation(text(
        "% Gauge 12\n% year month day Q(m3/s)", lambda d: f"{d:%Y %m %d} {q(d)}")),
    "tabs and spaces mixed": untold(text("", lambda d: f"{d:%d %m %Y}\t{q(d)}")),
    "runs of tabs": Imitation(text("Date\t\tFlow (m3/s)\tStage (m)", lambda d: f"{d}\t{q(d)}\t{h(d)}")),
    "blanks between tabs": Imitation(text(
        "Daily report of the dam\nDate\tRain (mm)\tInflow (m3/s)\tRemark",
        lambda d: f"{d}\t{'' if d.day > 1 else 2.5}\t{q(d)}\t".rstrip("\t" * (d.day % 2)))),
    "formula quotes": Imitation(text("Date,Flow (m3/s)", lambda d: f'="{d}",="{q(d)}"')),
    "single quotes": Imitation(text("'Date','Flow (m3/s)'", lambda d: f"'{d}','{q(d)}'")),
}
# fmt: on

IMITATIONS = NORTH_AMERICA | EUROPE | ELSEWHERE | HAND_KEPT | AWKWARD
