import { CONVINCING, fitOf, POLLED, repairMap } from '../guess/check'
import type { SampledDevice } from '../guess/samples'
import { appliesTo, type MapEntry, type RegisterMap } from '../map'
import type { ImportChoices, Imported, Question } from './imported'
import { answersTo, answerText, questionText, withAnswer } from './questions'

// Each answer to an open question is tried by importing the file again, and weighed against the traffic.

export type Importer = (choices: ImportChoices) => Imported

/** What the traffic says to a question. If it is not `sure`, the entries stay guesses. */
export interface TrafficAnswer {
  question: Question
  answer: string
  sure: boolean
}

export interface Settled {
  imported: Imported
  answers: TrafficAnswer[]
}

/** Each needs those before it to find its registers. No traffic can tell what a maker's type code means. */
const SETTLED_IN_TURN = ['radix', 'base', 'order', 'table', 'scaling'] as const
/** Answers that few devices need must fit this much better, in bits of surprise. */
const RARE: Partial<Record<string, number>> = { BADC: 12, DCBA: 12, 40000: 2 }
/** A larger file takes too long to import once for each answer. */
const MAX_ENTRIES_TRIED = 10_000

/** Remembers its results, since the same answers are tried again as the traffic grows. */
export function remembering(importer: Importer): Importer {
  const known = new Map<string, Imported>()
  return (choices) => {
    const key = JSON.stringify(
      Object.entries(choices)
        .filter(([, value]) => value)
        .sort(([a], [b]) => a.localeCompare(b))
    )
    const imported = known.get(key) ?? importer(choices)
    known.set(key, imported)
    return imported
  }
}

/** A map that names no unit is judged by the device that it fits best. Undefined if none of its registers is polled. */
function bestFit(maps: readonly RegisterMap[], devices: readonly SampledDevice[]): number | undefined {
  const best = maps.flatMap((map) => {
    const fits = devices.filter(({ unit, link }) => appliesTo(map, unit, link)).map((device) => fitOf(map, device))
    const saved = fits.flatMap(({ saved, entries }) => (entries > 0 ? saved : []))
    return saved.length > 0 ? Math.max(...saved) : []
  })
  return best.length > 0 ? best.reduce((a, b) => a + b) : undefined
}

/** Whether an answer may bring entries into what is polled. The others only read the same registers another way. */
export const movesEntries = ({ choice }: Question): boolean => ['base', 'radix', 'table'].includes(choice)

function weigh(question: Question, choices: ImportChoices, importer: Importer, devices: readonly SampledDevice[]) {
  if (!movesEntries(question) && bestFit(importer(choices).maps, devices) === undefined) return undefined
  const isPlace = question.choice === 'base' || question.choice === 'radix'
  const tried = answersTo(question).flatMap((answer) => {
    const { maps, questions } = importer(withAnswer(choices, question, answer))
    // Swapped words must not pass for an address that is off by one.
    const mayBeSwapped = isPlace && questions.some(({ choice }) => choice === 'order')
    const readings = mayBeSwapped ? [maps, maps.map((map) => repairMap(map, { swap: 'all' }))] : [maps]
    const fits = readings.flatMap((each) => bestFit(each, devices) ?? [])
    return fits.length > 0 ? { answer, saved: Math.max(...fits) - (RARE[answer] ?? 0) } : []
  })
  const [best, next] = [tried.sort((a, b) => b.saved - a.saved).at(0), tried.at(1)]
  if (!best) return undefined
  // An answer under which nothing is polled explains nothing, which is better than explaining it badly.
  const isAlone = tried.length < answersTo(question).length
  if (isAlone && best.saved <= 0) return undefined
  const isSure = next ? best.saved - next.saved >= CONVINCING : best.saved >= CONVINCING
  // Where both tables are polled, some rows may be in each.
  if (question.choice === 'table') return !next && isSure ? { answer: best.answer, sure: true } : undefined
  if (isSure) return { answer: best.answer, sure: true }
  const assumed = tried.find(({ answer }) => answer === question.assumed)
  if (assumed && best.saved - assumed.saved < (isPlace ? POLLED : CONVINCING / 2)) return undefined
  const alike = tried.filter(({ saved }) => best.saved - saved < POLLED).map(({ answer }) => answer)
  return { answer: answersTo(question).find((answer) => alike.includes(answer)) ?? best.answer, sure: false }
}

const textOf = (entry: MapEntry) => JSON.stringify({ ...entry, guess: undefined })

/** Leaves a question open, with the traffic's answer as the one assumed. */
function keepOpen(imported: Imported, { question, answer }: TrafficAnswer, others: Imported[]): Imported {
  const entriesOf = ({ maps }: Imported) => new Set(maps.flatMap(({ entries }) => entries.map(textOf)))
  const otherwise = others.map(entriesOf)
  const marked = (entry: MapEntry) =>
    otherwise.every((texts) => texts.has(textOf(entry))) ? entry : { ...entry, guess: true }
  return {
    ...imported,
    maps: imported.maps.map((map) => ({ ...map, entries: map.entries.map(marked) })),
    questions: [{ ...question, assumed: answer }, ...imported.questions]
  }
}

/** Imports with `given`, and with the answers that the traffic gives to what those leave open. */
export function settle(importer: Importer, given: ImportChoices, devices: readonly SampledDevice[]): Settled {
  const answers: TrafficAnswer[] = []
  let choices = given
  const size = importer(given).maps.reduce((count, { entries }) => count + entries.length, 0)
  for (const choice of devices.length > 0 && size <= MAX_ENTRIES_TRIED ? SETTLED_IN_TURN : []) {
    const question = importer(choices).questions.find((each) => each.choice === choice)
    const found = question && weigh(question, choices, importer, devices)
    if (!found) continue
    answers.push({ question, ...found })
    choices = withAnswer(choices, question, found.answer)
  }
  let imported = importer(choices)
  for (const open of answers.filter(({ sure }) => !sure)) {
    const others = answersTo(open.question).map((answer) => importer(withAnswer(choices, open.question, answer)))
    imported = keepOpen(imported, open, others)
  }
  return { imported, answers }
}

export const trafficAnswerText = ({ question, answer, sure }: TrafficAnswer): string =>
  `${questionText(question)} The traffic ${sure ? 'settles it' : 'suggests, but does not settle it'}: ${answerText(question, answer)}.`
