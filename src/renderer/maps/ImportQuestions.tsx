import { useEffect, useId, useRef, useState, type RefObject } from 'react'
import { plural } from '@shared/base/text'
import { entryKey } from '@shared/maps/entry-text'
import { sampledValues } from '@shared/maps/guess/sampled-values'
import type { SampledDevice } from '@shared/maps/guess/samples'
import { assumptionText, type Assumption, type ImportChoices, type Question } from '@shared/maps/import/imported'
import { answerIn, answersTo, answerText, questionKey, questionText, withAnswer } from '@shared/maps/import/questions'
import { movesEntries, type Importer, type TrafficAnswer } from '@shared/maps/import/settle'
import { appliesTo, type RegisterMap } from '@shared/maps/map'
import { Note } from '../ui/Note'
import { attempt } from '../ui/toasts'
import './import.css'

const VALUES_SHOWN = 3
const MAX_NOTES = 50

/** By name, what the maps make of the device of which they name the most. */
export function valuesOf(maps: readonly RegisterMap[], devices: readonly SampledDevice[]) {
  return maps.flatMap((map) => {
    const read = devices
      .filter(({ unit, link }) => appliesTo(map, unit, link))
      .map((device) => new Map(sampledValues(map, device)))
    const fullest = read.sort((a, b) => b.size - a.size).at(0)
    return map.entries.flatMap((entry) => {
      const text = fullest?.get(entryKey(entry))
      return text === undefined ? [] : { entry, text }
    })
  })
}

interface Trial {
  importer: Importer
  /** The user's answers. */
  choices: ImportChoices
  traffic: TrafficAnswer[]
  devices: readonly SampledDevice[]
}

const nextTask = () => new Promise((resume) => setTimeout(resume))

/** For each answer, some values that differ between the answers. None if the capture has none under any answer. */
async function examplesOf(question: Question, trial: Trial, signal: AbortSignal): Promise<string[]> {
  const { importer, choices, traffic, devices } = trial
  const known = traffic.reduce((all, { question, answer }) => withAnswer(all, question, answer), choices)
  const valuesWith = (tried: ImportChoices) => valuesOf(importer(tried).maps, devices)
  if (devices.length === 0 || (!movesEntries(question) && valuesWith(known).length === 0)) return []
  const lists: string[][] = []
  for (const answer of answersTo(question)) {
    await nextTask()
    if (signal.aborted) return []
    lists.push(valuesWith(withAnswer(known, question, answer)).map(({ entry, text }) => `${entry.name}: ${text}`))
  }
  if (lists.every((list) => list.length === 0)) return []
  const sets = lists.map((list) => new Set(list))
  const answersGiving = (text: string) => sets.filter((set) => set.has(text)).length
  return lists.map((list) => {
    const mostTellingFirst = list.sort((a, b) => answersGiving(a) - answersGiving(b))
    return mostTellingFirst.slice(0, VALUES_SHOWN).join(' · ') || 'Not in this capture'
  })
}

/** Each answer imports the whole file again, so they are tried one by one, and only once the question is in sight. */
function useExamples(question: Question, trial: Trial, element: RefObject<HTMLElement | null>): string[] {
  const [examples, setExamples] = useState<string[]>([])
  useEffect(() => {
    const outdated = new AbortController()
    const { signal } = outdated
    const sight = new IntersectionObserver((seen) => {
      if (!seen.some(({ isIntersecting }) => isIntersecting)) return
      sight.disconnect()
      void attempt(examplesOf(question, trial, signal).then((found) => signal.aborted || setExamples(found)))
    })
    if (element.current) sight.observe(element.current)
    return () => {
      outdated.abort()
      sight.disconnect()
    }
  }, [question, trial, element])
  return examples
}

interface QuestionsProps {
  trial: Trial
  questions: Question[]
  assumptions: Assumption[]
  /** Whether the open capture has values for any of the entries. */
  hasValues: boolean
  onChange(choices: ImportChoices): void
}

function QuestionField({
  question,
  trial,
  onChange
}: { question: Question } & Pick<QuestionsProps, 'trial' | 'onChange'>) {
  const id = useId()
  const fieldset = useRef<HTMLFieldSetElement>(null)
  const examples = useExamples(question, trial, fieldset)
  const heard = trial.traffic.find((each) => questionKey(each.question) === questionKey(question))
  const chosen = answerIn(trial.choices, question) ?? (heard?.sure ? heard.answer : undefined)
  function standing(answer: string) {
    if (answer === heard?.answer) return heard.sure ? 'settled by the traffic' : 'fits the traffic best'
    return !chosen && !heard && answer === question.assumed ? 'assumed' : undefined
  }
  return (
    <fieldset ref={fieldset} className="import-question">
      <legend>{questionText(question)}</legend>
      {answersTo(question).map((answer, i) => (
        <label key={answer}>
          <input
            type="radio"
            name={id}
            checked={answer === chosen}
            onChange={() => onChange(withAnswer(trial.choices, question, answer))}
          />
          <span>
            {answerText(question, answer)} {standing(answer) && <em className="tone-guess">{standing(answer)}</em>}
          </span>
          {examples[i] && (
            <span className="hint clip" title={examples[i]}>
              {examples[i]}
            </span>
          )}
        </label>
      ))}
    </fieldset>
  )
}

/** What the file leaves open, and all else that was assumed. */
export function ImportQuestions({ trial, questions, assumptions, hasValues, onChange }: QuestionsProps) {
  if (questions.length + assumptions.length === 0) return null
  return (
    <section className="import-questions" aria-label="Questions and assumptions" tabIndex={0}>
      {questions.length > 0 && (
        <p className="hint">
          <b>The file raises {plural(questions.length, 'question')}.</b> Entries that rest on an unanswered one are
          imported as guesses.
          {!hasValues && ' With a capture of the device open, each answer shows its values.'}
        </p>
      )}
      {questions.map((question) => (
        <QuestionField key={questionKey(question)} {...{ question, trial, onChange }} />
      ))}
      {assumptions.slice(0, MAX_NOTES).map((assumption) => (
        <Note key={assumption.text} tone="guess">
          {assumptionText(assumption)}
        </Note>
      ))}
    </section>
  )
}
