import { useDeferredValue, useMemo, useState } from 'react'
import { readMapSamples, type DeviceSamples } from '@shared/api/map-samples'
import { plural } from '@shared/base/text'
import { messageOf } from '@shared/base/user-error'
import { SampledDevice } from '@shared/maps/guess/samples'
import { importMap, mapSourceOf, type MapSource } from '@shared/maps/import/import-map'
import { checkMapSize, type Columns, type ImportChoices, type Question } from '@shared/maps/import/imported'
import { answerIn, questionKey } from '@shared/maps/import/questions'
import { remembering, settle, type Importer } from '@shared/maps/import/settle'
import { parseUnitList, unitListText, unitsPhrase } from '@shared/maps/unit-list'
import { useActiveCapture } from '../captures/captures'
import { pickFiles } from '../engine/files'
import { useQuery } from '../engine/use-query'
import { Dialog } from '../ui/Dialog'
import { Field } from '../ui/Field'
import { Badge, Note, ToneIcon } from '../ui/Note'
import { Tabs } from '../ui/Tabs'
import { attempt, tell } from '../ui/toasts'
import { EntryTable, NAME, PLACE, SCALING, type EntryColumn } from './EntryTable'
import { ChoiceFields, ColumnChooser, SkippedRows } from './ImportParts'
import { ImportQuestions, valuesOf } from './ImportQuestions'
import { UnitsField } from './MapDialogs'
import { addMaps } from './maps'

interface Source {
  name: string
  content: MapSource
}

function deviceOf({ link, unit, blocks }: DeviceSamples): SampledDevice {
  const device = new SampledDevice(link, unit)
  for (const { states, ...range } of blocks) for (const words of states) device.add({ ...range, words })
  return device
}

/** The registers of the open capture, as they were when the dialog opened. */
function useDevices(): SampledDevice[] {
  const capture = useActiveCapture()
  const { data } = useQuery(readMapSamples, capture ? { capture: capture.id } : null)
  return useMemo(() => data?.map(deviceOf) ?? [], [data])
}

const GUESSED_NAME: EntryColumn = {
  ...NAME,
  width: 'minmax(150px, 3fr)',
  cell: ({ name, guess }) => (
    <>
      {guess && <Badge tone="guess">guess</Badge>} {name}
    </>
  )
}

function tryImport(importer: Importer, choices: ImportChoices, devices: SampledDevice[]) {
  try {
    const { imported, answers } = settle(importer, choices, devices)
    // A question stays in view once it is answered, so that the answer can be changed.
    const answered = [
      ...importer({ sheet: choices.sheet }).questions,
      ...(['table', 'order'] as const).flatMap((choice) => importer({ ...choices, [choice]: undefined }).questions)
    ].filter((each) => answerIn(choices, each))
    const all = [...answered, ...answers.map(({ question }) => question), ...imported.questions]
    const questions = [...new Map(all.map((each) => [questionKey(each), each])).values()]
    questions.sort(
      (a, b) =>
        imported.open.indexOf(a.choice) - imported.open.indexOf(b.choice) ||
        questionKey(a).localeCompare(questionKey(b))
    )
    // What still needs the user comes first.
    const isSettled = ({ choice }: Question) => answers.some(({ question, sure }) => sure && question.choice === choice)
    questions.sort((a, b) => Number(isSettled(a)) - Number(isSettled(b)))
    return { imported, questions, trial: { importer, choices, devices, traffic: answers } }
  } catch (error) {
    return messageOf(error)
  }
}

export function ImportDialog({ close }: { close(done?: boolean): void }) {
  const [source, setSource] = useState<Source>()
  const [choices, setChoices] = useState<ImportChoices>({})
  const [columns, setColumns] = useState<Columns>()
  const [name, setName] = useState<string>()
  const [units, setUnits] = useState<string>()
  const [tab, setTab] = useState('entries')
  const settled = useDeferredValue(source)
  const devices = useDevices()
  const importer = useMemo(
    () => settled && remembering((tried) => importMap(settled.content, settled.name, tried, columns)),
    [settled, columns]
  )
  const result = useMemo(() => importer && tryImport(importer, choices, devices), [importer, choices, devices])
  const imported = typeof result === 'object' ? result.imported : undefined
  const values = useMemo(
    () => new Map(valuesOf(imported?.maps ?? [], devices).map(({ entry, text }) => [entry, text])),
    [imported, devices]
  )
  const valueColumn: EntryColumn = { title: 'Value', width: 'minmax(96px, 1.5fr)', cell: (entry) => values.get(entry) }
  const { maps = [], skipped = [], assumptions = [] } = imported ?? {}
  const entries = maps.flatMap((map) => map.entries)
  const valuedFirst = [...entries].sort((a, b) => Number(values.has(b)) - Number(values.has(a)))
  const only = maps.length === 1 ? maps[0] : undefined

  function take(next: Source | undefined) {
    setSource(next)
    setChoices((before) => ({ ...before, sheet: undefined }))
    setColumns(undefined)
    setTab('entries')
  }

  function change(next: ImportChoices) {
    if (next.sheet !== choices.sheet) setColumns(undefined)
    setChoices(next)
  }

  async function choose() {
    const [file] = await pickFiles()
    if (!file) return
    checkMapSize(file.size)
    take({ name: file.name, content: await mapSourceOf(new Uint8Array(await file.arrayBuffer())) })
    setChoices({})
    setName(undefined)
    setUnits(undefined)
  }

  async function run() {
    const unitIds = units === undefined ? only?.unitIds : parseUnitList(units)
    await addMaps(only ? [{ ...only, name: name?.trim() || only.name, unitIds }] : maps)
    tell(`Imported ${plural(entries.length, 'entry', 'entries')}`)
    close(true)
  }

  const isFile = source && typeof source.content !== 'string'
  return (
    <Dialog
      title="Import a register map"
      width={1280}
      onClose={() => close()}
      submit={{
        label: entries.length > 0 ? `Import ${plural(entries.length, 'entry', 'entries')}` : 'Import',
        disabled: entries.length === 0 || settled !== source,
        run
      }}
      footer={
        imported && (
          <span className="hint clip">
            Read as: {imported.format}
            {maps.length > 1 &&
              `, with ${maps.length} maps, for ${maps.map(({ unitIds }) => unitsPhrase(unitIds)).join('; ')}`}
          </span>
        )
      }
    >
      <div className="maps-source">
        <button type="button" className="button" onClick={() => attempt(choose)}>
          Choose a file…
        </button>
        <textarea
          className="input mono"
          aria-label="Cells or text of a map"
          autoFocus
          wrap="off"
          spellCheck={false}
          rows={isFile ? 1 : source ? 2 : 8}
          value={typeof source?.content === 'string' ? source.content : ''}
          placeholder={
            isFile
              ? source.name
              : "or paste a table with its header, from a spreadsheet, a PDF or Markdown;\nor CSV, or another tool's file"
          }
          onChange={({ target }) => take(target.value ? { name: 'Pasted map', content: target.value } : undefined)}
        />
      </div>
      {typeof result === 'string' && <Note tone="error">This cannot be used as a map. {result}</Note>}
      {imported?.sheet && <ColumnChooser sheet={imported.sheet} onChange={setColumns} />}
      {imported && (
        <>
          <div className="field-row">
            {only && (
              <>
                <Field label="Name of the map">
                  <input className="input" value={name ?? only.name} onChange={({ target }) => setName(target.value)} />
                </Field>
                <UnitsField value={units ?? unitListText(only.unitIds)} onChange={setUnits} />
              </>
            )}
            <ChoiceFields imported={imported} choices={choices} onChange={change} />
          </div>
          {imported.sheet && !imported.sheet.columns.includes('address') && (
            <Note tone="warning">No column holds addresses. Choose “Address” above the one that does.</Note>
          )}
          <div className="import-result">
            <div className="pane maps-preview">
              <div className="bar">
                <Tabs
                  label="Preview"
                  tabs={[
                    { id: 'entries', title: plural(entries.length, 'entry', 'entries') },
                    { id: 'skipped', title: `${plural(skipped.length, 'row')} not read` }
                  ]}
                  selected={tab}
                  onSelect={setTab}
                />
                {skipped.length > 0 && <ToneIcon tone="warning" />}
                <span className="spacer" />
                {values.size > 0 && values.size < entries.length && (
                  <span className="hint">{values.size} in the open capture, listed first</span>
                )}
              </div>
              {tab === 'entries' ? (
                <EntryTable
                  label="Entries to import"
                  entries={valuedFirst}
                  columns={[GUESSED_NAME, ...PLACE, ...SCALING, ...(values.size > 0 ? [valueColumn] : [])]}
                />
              ) : (
                <SkippedRows rows={skipped} />
              )}
            </div>
            {typeof result === 'object' && (
              <ImportQuestions {...{ ...result, assumptions }} hasValues={values.size > 0} onChange={change} />
            )}
          </div>
        </>
      )}
    </Dialog>
  )
}
