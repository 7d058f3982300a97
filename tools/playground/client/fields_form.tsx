// The fields under the editor.

import type { VNode } from "preact";
import { type Field, MAIN_FIELDS, MORE_FIELDS } from "../fields.ts";
import type { FieldValues } from "../protocol.ts";

interface FormProps {
  values: FieldValues;
  onChange(values: FieldValues): void;
}

/** The folded fields are named in their heading once they hold something, so that none acts unseen. */
export function FieldsForm({ values, onChange }: FormProps): VNode {
  const inputs = (fields: Readonly<Record<string, Field>>, showsFlags: boolean): VNode => (
    <div class="fields">
      {Object.entries(fields).map(([name, field]) => (
        <label key={name} class={field.switch ? "switch" : name}>
          <span>{field.label} {showsFlags && <code>--{name}</code>}</span>
          <Input
            field={field}
            value={values[name] ?? ""}
            onChange={(value) =>
              onChange({ ...values, [name]: value })}
          />
        </label>
      ))}
    </div>
  );
  const flags = Object.entries(MORE_FIELDS).filter(([name]) => values[name])
    .map(([name, field]) => field.switch ? `--${name}` : `--${name} ${values[name]}`);
  return (
    <div class="options">
      {inputs(MAIN_FIELDS, false)}
      <details>
        <summary>
          More options <code>{flags.join(" ")}</code>
        </summary>
        {inputs(MORE_FIELDS, true)}
      </details>
    </div>
  );
}

interface InputProps {
  field: Field;
  value: string;
  onChange(value: string): void;
}

function Input({ field: { hint, choices, switch: isSwitch }, value, onChange }: InputProps): VNode {
  if (isSwitch) {
    return (
      <input
        type="checkbox"
        checked={value !== ""}
        onChange={({ currentTarget }) => onChange(currentTarget.checked ? "on" : "")}
      />
    );
  }
  if (choices) {
    // The default is left unsaid, since to name a policy turns swap on.
    const valueOf = (choice: string): string => choice === choices[0] ? "" : choice;
    return (
      <select
        value={value || choices[0]}
        onChange={({ currentTarget }) => onChange(valueOf(currentTarget.value))}
      >
        {choices.map((choice) => <option key={choice}>{choice}</option>)}
      </select>
    );
  }
  return (
    <input
      type="text"
      value={value}
      placeholder={hint}
      spellcheck={false}
      autocapitalize="off"
      onInput={({ currentTarget }) => onChange(currentTarget.value)}
    />
  );
}
