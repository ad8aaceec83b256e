import { render } from 'preact';
import { TRACE_ELEMENT_ID, type TraceView } from '../../../protocol/viewer.ts';
import { Viewer } from './viewer.tsx';

const element = document.getElementById(TRACE_ELEMENT_ID);
const trace = JSON.parse(element?.textContent ?? '') as TraceView;
element?.remove();
document.title = `${trace.title} · ${document.title}`;
render(<Viewer trace={trace} />, document.body);
