import { useState } from "preact/hooks";
import { getFile } from "../../api/http";
import { counted } from "../../model/format";
import { job, runJob } from "../../state/job";
import { tell } from "../../state/notice";
import { useAxis } from "../../state/selection";
import { restart } from "../../state/storage";
import { ConfirmButton } from "../../ui/Dialog";
import { checkSize, OpenButton, saveFile } from "../../ui/files";
import { JobProgress } from "../../ui/JobProgress";
import { ObjectEditor } from "../../ui/objects";
import { Button, Card, Empty } from "../../ui/parts";
import { type FileKind, readHeader } from "./header";

const MAX_FILE_KIB = 1024;
const KIND_NAMES = { config: "Configuration", firmware: "Firmware" };
const IDENTITY: [label: string, index: number, sub: number][] = [
  ["Name", 0x1008, 0],
  ["Firmware", 0x100a, 0],
  ["Hardware", 0x1009, 0],
  ["Vendor id", 0x1018, 1],
  ["Product code", 0x1018, 2],
  ["Revision", 0x1018, 3],
  ["Serial number", 0x1018, 4],
];

const whileBusy = () => job.value !== null && "A job is running";

function Identity() {
  const { dictionary, description } = useAxis().drive;
  return (
    <Card title="Device">
      {description.summary && <p>{description.summary}</p>}
      <dl>
        {IDENTITY.map(([label, index, sub]) => {
          const entry = dictionary.at(index, sub);
          return (
            entry && (
              <>
                <dt>{label}</dt>
                <dd>
                  <ObjectEditor entry={entry} label={label} />
                </dd>
              </>
            )
          );
        })}
      </dl>
    </Card>
  );
}

function Download() {
  const { drive } = useAxis();
  const [chosen, setChosen] = useState<{ file: File; kind: FileKind; model: string; version: string } | null>(null);
  const open = async (file: File) => {
    setChosen(null);
    checkSize(file, MAX_FILE_KIB);
    setChosen({ file, ...(await readHeader(file)) });
  };
  const send = async () => {
    if (!chosen) return;
    await runJob(`drives/${drive.number}/download`, chosen.file);
    tell(`The drive has stored ${chosen.file.name}. It acts after a restart.`);
  };
  return (
    <Card title="Download to the drive">
      <p class="muted">
        Firmware or a configuration. The drive takes the whole file or none of it, and uses it after a restart.
      </p>
      {chosen && (
        <dl>
          <dt>File</dt>
          <dd>
            {chosen.file.name}, {counted(chosen.file.size, "byte")}
          </dd>
          <dt>{KIND_NAMES[chosen.kind]}</dt>
          <dd class={chosen.model === drive.description.model ? undefined : "bad"}>
            {chosen.kind === "firmware" && `${chosen.version}, `}for {chosen.model}
          </dd>
        </dl>
      )}
      <div class="row">
        <OpenButton open={open}>Choose a file…</OpenButton>
        <Button kind="primary" unless={(!chosen && "Choose a file first") || whileBusy()} run={send}>
          Download
        </Button>
        <ConfirmButton
          name="Restart"
          warning="The drive restarts with what was downloaded. Changes that are not in its flash are lost."
          run={() => restart(drive)}
        />
      </div>
      <JobProgress kinds={["download"]} />
    </Card>
  );
}

function Upload() {
  const { drive } = useAxis();
  const fetchFile = async (kind: FileKind, ending: string) => {
    await runJob(`drives/${drive.number}/upload`, { file: kind });
    const content = await getFile("job/file");
    if (content.size === 0) throw new Error("the drive still has its factory firmware, which cannot be read");
    saveFile(drive, ending, content);
  };
  return (
    <Card title="Keep a copy">
      <p class="muted">
        A configuration holds every saved object. For a set that can be read and edited, export it under Parameters.
      </p>
      <div class="row">
        <Button unless={whileBusy()} run={() => fetchFile("config", "config.cfg")}>
          Fetch the configuration
        </Button>
        <Button unless={whileBusy()} run={() => fetchFile("firmware", "firmware.bin")}>
          Fetch the firmware
        </Button>
      </div>
      <JobProgress kinds={["upload"]} />
    </Card>
  );
}

export function Files() {
  const takesFiles = useAxis().drive.description.takes_files;
  return (
    <div class="halves">
      <Identity />
      {takesFiles ? (
        <div class="stack">
          <Download />
          <Upload />
        </div>
      ) : (
        <Card title="Files">
          <Empty title="This drive takes no files">Its settings can be exported and imported under Parameters.</Empty>
        </Card>
      )}
    </div>
  );
}
