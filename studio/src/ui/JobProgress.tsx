import { capitalised } from "../model/format";
import { cancelJob, job } from "../state/job";
import { Button } from "./parts";

/** The progress of the running job, if it is of one of these kinds. */
export function JobProgress({ kinds }: { kinds: string[] }) {
  const now = job.value;
  if (!now || !kinds.includes(now.kind)) return null;
  const kib = (bytes: number) => Math.round(bytes / 1024);
  return (
    <div class="row job">
      {now.total_bytes ? (
        <progress aria-label="Progress" max={now.total_bytes} value={now.done_bytes} />
      ) : (
        <progress aria-label="Progress" />
      )}
      <span class="grow">
        {capitalised(now.step ?? "")} {now.total_bytes > 0 && `${kib(now.done_bytes)} of ${kib(now.total_bytes)} KiB`}
      </span>
      <Button run={cancelJob}>Cancel</Button>
    </div>
  );
}
