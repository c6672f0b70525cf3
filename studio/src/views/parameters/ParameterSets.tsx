// Export and import of a whole set. An import shows what it would change, and then does all of it or none.
import { useState } from "preact/hooks";
import { get } from "../../api/http";
import type { Change, Refusal } from "../../api/types";
import { counted } from "../../model/format";
import { tell } from "../../state/notice";
import { useAxis } from "../../state/selection";
import { ChangeTable } from "../../ui/ChangeTable";
import { Dialog } from "../../ui/Dialog";
import { jsonFile, OpenButton, readJsonFile, saveFile } from "../../ui/files";
import { Button, Scroller } from "../../ui/parts";

const MAX_SET_KIB = 256;

interface Outcome {
  changes: Change[];
  refused: Refusal[];
  applied: boolean;
}

export function ParameterSets() {
  const { drive } = useAxis();
  const [preview, setPreview] = useState<(Outcome & { name: string; set: object }) | null>(null);
  const close = () => setPreview(null);

  const exportSet = async () =>
    saveFile(drive, "parameters.json", jsonFile(await get(`drives/${drive.number}/parameters`)));
  const open = async (file: File) => {
    const set = await readJsonFile(file, MAX_SET_KIB);
    setPreview({ ...(await drive.post<Outcome>("parameters?preview=1", set)), name: file.name, set });
  };
  const apply = async () => {
    if (!preview) return;
    const outcome = await drive.post<Outcome>("parameters", preview.set);
    drive.forget();
    setPreview(outcome.applied ? null : { ...preview, ...outcome });
    if (outcome.applied) tell(`${counted(outcome.changes.length, "parameter")} changed, and not yet saved to flash.`);
  };
  const canApply = preview && preview.changes.length > 0 && preview.refused.length === 0;
  const action = canApply && (
    <Button kind="primary" run={apply}>
      Apply {counted(preview.changes.length, "change")}
    </Button>
  );
  return (
    <>
      <Button run={exportSet}>Export</Button>
      <OpenButton accept=".json" open={open}>
        Import…
      </OpenButton>
      {preview && (
        <Dialog title={`Import ${preview.name}`} close={close} action={action}>
          <Scroller label="What the file changes">
            {preview.refused.length > 0 && <p>Nothing is changed, because the drive refuses these values:</p>}
            {preview.refused.map(({ error }) => (
              <p class="bad">{error}</p>
            ))}
            {preview.changes.length > 0 && <ChangeTable changes={preview.changes} />}
            {preview.changes.length + preview.refused.length === 0 && (
              <p>The drive already has all of the file's values.</p>
            )}
          </Scroller>
        </Dialog>
      )}
    </>
  );
}
