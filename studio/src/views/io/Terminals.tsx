import { Card, Empty } from "../../ui/parts";
import { useAxis } from "../../state/selection";
import { Inputs } from "./Inputs";
import { Outputs } from "./Outputs";

export function Terminals() {
  const { input_count, output_count } = useAxis().drive.description;
  return (
    <div class="terminals">
      <Card title="Inputs">{input_count ? <Inputs /> : <Empty title="This drive has no digital inputs" />}</Card>
      <Card title="Outputs">{output_count ? <Outputs /> : <Empty title="This drive has no digital outputs" />}</Card>
    </div>
  );
}
