import type { Cell, Row } from "./sheet.js";
import { foldText } from "./table.js";

/** Longer text is prose, whatever it starts with. The bound also keeps every pattern quick. */
export const LONGEST_VALUE = 80;

const MISSING = new RegExp(
  `^(?:${[
    "[-–—−_.…?*:xх×]*",
    "#(?:n/a|н/д|[\\p{L}/0_]+[!?])|<na>|\\\\n",
    "n ?[./]? ?[adr]\\.?|-?nan|nat|null|none|missing|unknown|no data|not (?:available|reported|applicable)",
    "н ?[./]? ?д\\.?|нет (?:данных|сведений|информации)|неизвестно|няма (?:данни|информация|сведения)|липсва|липсват данни",
  ].join("|")})$`,
  "iu",
);

export function isMissing(cell: Cell): boolean {
  return typeof cell === "string" && cell.length <= LONGEST_VALUE && MISSING.test(cell);
}

const TOTAL =
  /^[*_ ]*(?:(?:grand |sub-?)?total[se]?|sum|summe|gesamt|mean|average|итого?|всего|общий итог|сумма|среднее|общо|всичко|сума|средно|σ)(?![\p{L}\d])/iu;

export function isTotalLabel(cell: Cell): boolean {
  return typeof cell === "string" && TOTAL.test(cell);
}

export function isComment({ cells: [first] }: Row): boolean {
  if (typeof first !== "string" || !(first[0] === "#" || first === "%" || first.startsWith("//"))) return false;
  return !isMissing(first);
}

const UNIT =
  /^(?:[([].*[)\]]|#\p{L}.*|%|[-–—]|n|no\.?|counts?|number|people|persons?|days|weeks|units?|per .*|[dmy]{2,4}\W[dmy]{2,3}\W[dmy]{2,4}|чел\.?|человек|шт\.?|сут\.?|бр\.?|брой|души)$/iu;

export function isUnit(cell: Cell): boolean {
  return UNIT.test(String(cell));
}

export type TimeName = "date" | "time" | "day" | "week" | "month" | "year";

const TIME_NAMES: [TimeName, RegExp][] = [
  [
    "date",
    /^(?:(?:\p{L}+ )?(?<!\b(?:to|by) )(?:date|дата)|dates|даты|дати|datum|fecha|(?:date|дата) .*|daterep|datetime|timestamp)$/u,
  ],
  ["time", /^(?:t|times?|время|време)$/u],
  ["day", /^(?:(?:пореден|учебен|учебный|отчетный) )?(?:days?|день|дни|дня|дней|сутки|ден|дена|денонощие)$/u],
  [
    "week",
    /^(?:(?:year|год|година) ?)?(?:(?:epi|mmwr|iso|epidemiological|calendar|[эе]пид\p{L}*?|календарная?|учебная?|отчетная?|поредна) ?)?(?:weeks?|wk|нед|недел[яиь]|седм|седмиц[аи])$/u,
  ],
  ["month", /^(?:months?|месяц[аы]?|месеци?)$/u],
  ["year", /^(?:(?:epi|mmwr|iso) ?)?(?:years?|yr|годы?|годин[аи])$/u],
];

const UNIT_OR_NUMBERING =
  /^(?:номер|no|n|number of) (?:на )?| (?:no|nr|num|number|index|номер)$|(?<=^(?:t|time|время|време)) .*(?:days?|weeks?|months?|years?|d|h|hours?|сут|сутки|сутках|дни|дней|днях|недел[иь]|неделях|седмици)$|(?<=^(?:t|время|време)) (?:в )?(?:ч|час[аы]?|часах|часове|дн|нед|седм|мес)$|(?<=^(?:days?|weeks?|день|ден|дни|сутки|неделя|седмица)) (?:since|from|after|of (?:the )?(?:outbreak|epidemic|year)|эпидемии|вспышки|года|с|от|след|после|на (?:епидемията|годината))(?: .*)?$|(?<=^(?:день|ден|сутки|неделя|седмица)) (?:наблюдени[яй]|болезни|опыта|эксперимента|на наблюдение(?:то)?)$/gu;

/** What a column's name says about time: "Day no.", "Time (days)" and "Время, сут" all count. */
export function timeNameOf(name: Cell): TimeName | undefined {
  const text = String(name);
  if (text.length > LONGEST_VALUE) return undefined;
  const words = foldText(text.replace(/(?<=\p{Ll})(?=\p{Lu}\p{Ll})/gu, " "))
    .replace(/[([].*?[)\]]/g, "")
    .replace(/[^\p{L}\d%]+/gu, " ")
    .trim()
    .replace(UNIT_OR_NUMBERING, "");
  return TIME_NAMES.find(([, pattern]) => pattern.test(words))?.[0];
}

/** Число is a day of the month beside a month, and a count anywhere else. */
export function isDayOfMonthName(name: string): boolean {
  return /^число$/i.test(name);
}

export function isCyrillic(text: string): boolean {
  return /\p{Script=Cyrillic}/u.test(text);
}

const LABELLED = /^(?:(\p{L}+)\.? ?(?:№ ?)?)?(\d{1,6})(-\p{L}{1,2}|st|nd|rd|th)?(?: ?(\p{L}+)\.?)?$/iu;

/** The number in "Week 5", "W05", "5-я неделя", "5-ти" or "2021 г.". */
export function labelledNumberOf(cell: Cell): number | undefined {
  const [, before, digits, ordinal, after] = LABELLED.exec(String(cell)) ?? [];
  const word = before ?? after;
  const isTime = word
    ? /^[dwг]$/i.test(word) || timeNameOf(word)
    : /^-?(?:st|nd|rd|th|[ыои]?й|а?я|[врмт][иао])$/i.test(ordinal ?? "");
  return isTime ? Number(digits) : undefined;
}

const MONTHS = [
  "january январь января януари",
  "february февраль февраля февруари",
  "march март марта",
  "april апрель апреля април",
  "may май мая",
  "june июнь июня юни",
  "july июль июля юли",
  "august август августа",
  "september сентябрь сентября септември",
  "october октябрь октября октомври",
  "november ноябрь ноября ноември",
  "december декабрь декабря декември",
];

/** Each name, and each shortening of it to three letters or more. */
function withShortenings(names: string): string[] {
  return names.split(" ").flatMap((name) => Array.from({ length: name.length - 2 }, (_, i) => name.slice(0, i + 3)));
}

export const MONTH_OF_WORD: ReadonlyMap<string, number> = new Map(
  MONTHS.flatMap((names, i) => withShortenings(names).map((word): [string, number] => [word, i + 1])),
);

/** Words that stand in a date and add nothing to it. */
export const DATE_FILLERS: ReadonlySet<string> = new Set([
  ...withShortenings("monday tuesday wednesday thursday friday saturday sunday"),
  ...withShortenings("понедельник вторник среда четверг пятница суббота воскресенье"),
  ...withShortenings("понеделник сряда четвъртък петък събота неделя"),
  ..."пн вт ср чт пт сб вс нд st nd rd th of the at г год года година го ви ри ти ми в".split(" "),
]);
