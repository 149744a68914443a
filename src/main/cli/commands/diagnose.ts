import { basename } from 'node:path'
import type { Command } from 'commander'
import { UserError } from '@shared/base/user-error'
import { FrameStore } from '@shared/capture/frame-store'
import { isSameFile } from '../../export/same-file'
import { replaceFile } from '../../files/replace-file'
import { jsonLine, print, say } from '../output'
import { addInputOptions, isInline, scanInputs, type InputOptions } from '../scan-input'

interface Options extends InputOptions {
  json?: boolean
  html?: string
}

async function run(inputs: string[], options: Options): Promise<void> {
  const { html } = options
  const files = inputs.filter((input) => input !== '-' && !isInline(input))
  if (html && (await Promise.all(files.map((file) => isSameFile(file, html)))).includes(true)) {
    throw new UserError(`The report would replace its input, ${html}. Give --html another name.`)
  }
  const [{ CaptureStatistics }, { diagnose }, { textReport }, { htmlReport }] = await Promise.all([
    import('@shared/health/records/capture-statistics'),
    import('@shared/health/diagnosis'),
    import('@shared/health/report/text-report'),
    import('@shared/health/report/html-report')
  ])
  const store = new FrameStore()
  const statistics = new CaptureStatistics(store)
  await scanInputs(inputs, options, store, (_, last) => statistics.advance(last))
  const diagnosis = diagnose(statistics)
  await print(options.json ? jsonLine(diagnosis) : textReport(diagnosis))
  if (html === undefined) return
  const name = files.map((file) => basename(file)).join(', ') || 'pasted traffic'
  await replaceFile(html, (file) => file.writeFile(htmlReport(name, statistics)))
  say(`Wrote ${html}.`)
}

export default function diagnoseCommand(program: Command): void {
  const command = program
    .command('diagnose')
    .description('say what is wrong with a link, and why')
    .argument('<input...>', 'a file, - for standard input, or hex')
    .option('--json', 'print one JSON object')
    .option('--html <file>', 'also write a self-contained report')
  addInputOptions(command).action(run)
}
