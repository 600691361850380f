"""Talks to the installed kernel with Jupyter's own clients. kernel_test.go runs this."""

import os
import signal
import subprocess
import tempfile
import unittest

import nbclient
import nbformat
import zmq
from jupyter_client.manager import KernelManager
from jupyter_client.session import Session

PATIENCE = 60
SLOW = "vector a, b; canon(" + "curl(a x (" * 16 + "b" + "))" * 16 + ")"


class Notebook(unittest.TestCase):
    def test_example(self):
        notebook = nbformat.read("../../examples/flux-freezing.ipynb", as_version=4)
        nbclient.NotebookClient(notebook, timeout=PATIENCE).execute()
        nbformat.validate(notebook)
        results = [o.data for c in notebook.cells for o in c.get("outputs", []) if o.output_type == "execute_result"]
        plain = [r["text/plain"] for r in results]
        self.assertEqual(plain[:2], ["∇(∇·A) - ∇²A", "-(∇·u) B"])
        self.assertRegex(plain[2], "(?s)^false.*left - right.*which is.*true if .* had the coefficient -1/2")
        self.assertEqual(plain[3:], ["true"])
        self.assertEqual(results[0]["text/latex"], r"$\displaystyle \nabla (\nabla \cdot \mathbf{A}) - \nabla^2 \mathbf{A}$")
        self.assertIn(r"\text{true if }", results[2]["text/latex"])
        self.assertIn("assume div B = 0", "".join(o.text for o in notebook.cells[-1].outputs))


class Protocol(unittest.TestCase):
    def start(self, **settings):
        self.manager = KernelManager(kernel_name="nabla", **settings)
        self.manager.start_kernel(stderr=subprocess.DEVNULL)
        self.addCleanup(lambda: self.manager.has_kernel and self.manager.shutdown_kernel(now=True))
        self.client = self.manager.client()
        self.client.start_channels()
        self.addCleanup(self.client.stop_channels)
        self.client.wait_for_ready(PATIENCE)

    def reply(self, request):
        while True:
            message = self.client.get_shell_msg(timeout=PATIENCE)
            if message["parent_header"]["msg_id"] == request:
                return message["content"]

    def published(self, request, last="idle"):
        """Returns the kind and the content of what is published for a request, up to a state or a kind."""
        found = []
        while not found or last not in (found[-1][0], found[-1][1].get("execution_state")):
            message = self.client.get_iopub_msg(timeout=PATIENCE)
            if message["parent_header"].get("msg_id") == request:
                found.append((message["msg_type"], message["content"]))
        return found

    def value(self, code, **metadata):
        message = self.client.session.msg("execute_request", {"code": code}, metadata=metadata)
        self.client.shell_channel.send(message)
        self.assertEqual(self.reply(message["msg_id"])["status"], "ok")
        return [c["data"]["text/plain"] for kind, c in self.published(message["msg_id"]) if kind == "execute_result"]

    def test_cells(self):
        self.start()
        request = self.client.execute("curl grad f")
        self.assertEqual(self.reply(request)["execution_count"], 1)
        kinds = [kind for kind, _ in self.published(request)]
        self.assertEqual(kinds, ["status", "execute_input", "stream", "execute_result", "status"])
        request = self.client.execute("vector a", silent=True, user_expressions={"x": "a×a", "y": "a×"})
        reply = self.reply(request)
        self.assertEqual([kind for kind, _ in self.published(request)], ["status", "status"])
        self.assertEqual(reply["execution_count"], 1)
        self.assertEqual(reply["user_expressions"]["x"]["data"]["text/plain"], "0")
        self.assertEqual(reply["user_expressions"]["y"]["status"], "error")
        self.assertEqual(self.value("assume div a = 0; div a", cellId="c"), ["0"])
        self.assertEqual(self.value("assume div a = f; f = div a; curl(f a) - f curl a", cellId="c"), ["true", "∇f×a"])
        self.assertEqual(self.value("canon(div a)", deletedCells=["c"]), ["∇·a"])
        self.assertEqual(self.reply(self.client.history(hist_access_type="search", pattern="curl*"))["history"], [[1, 1, "curl grad f"]])
        self.assertEqual(self.reply(self.client.execute(":quit"))["payload"][0]["source"], "ask_exit")

    def test_an_error_has_its_place_and_stops_the_queue(self):
        self.start()
        self.value("vector a, b")
        message = lambda code: self.client.session.msg("execute_request", {"code": code})
        bad, skipped = message("w := 2 a\na×b×a"), message("w := b")
        self.client.execute(SLOW, stop_on_error=False)
        for request in bad, skipped:
            self.client.shell_channel.send(request)
        self.stop(self.manager.interrupt_kernel)
        error = self.reply(bad["msg_id"])
        self.assertEqual(error["traceback"], ["In[3]:2:4: ambiguous: write (a×b)×a or a×(b×a)", "  a×b×a", "     ^"])
        self.assertEqual(self.reply(skipped["msg_id"])["status"], "aborted")
        self.assertEqual(self.value("w"), ["2 a"])

    def stop(self, interrupt):
        """Interrupts the slow cell once it has begun."""
        while True:
            message = self.client.get_iopub_msg(timeout=PATIENCE)
            if message["content"].get("code") == SLOW:
                break
        interrupt()
        self.assertEqual(self.reply(message["parent_header"]["msg_id"])["ename"], "KeyboardInterrupt")

    def test_interrupt_restart_and_shutdown(self):
        self.start()
        self.value("unit n")
        for interrupt in self.manager.interrupt_kernel, lambda: self.manager.signal_kernel(signal.SIGINT):
            self.client.execute(SLOW)
            self.stop(interrupt)
            self.assertEqual(self.value("n·n"), ["1"])
        self.assertTrue(self.client.hb_channel.is_beating())
        self.manager.restart_kernel(stderr=subprocess.DEVNULL)
        self.client.wait_for_ready(PATIENCE)
        self.assertEqual(self.value("vector n; n·n"), ["|n|^2"])
        process = self.manager.provisioner.process
        self.client.shutdown()
        self.assertEqual(self.client.get_control_msg(timeout=PATIENCE)["content"], {"status": "ok", "restart": False})
        self.assertEqual(process.wait(PATIENCE), 0)

    def test_help_while_typing(self):
        self.start()
        self.value("vector 𝐚, omega_1")
        done = self.reply(self.client.complete("𝐚\n𝐚·\\nabla f", 10))
        self.assertEqual((done["matches"], done["cursor_start"], done["cursor_end"]), (["∇"], 4, 10))
        self.assertEqual(self.reply(self.client.complete("curl ome"))["matches"], ["omega_1"])
        self.assertEqual(self.reply(self.client.complete("zzz", 99))["matches"], [])
        self.assertEqual(self.reply(self.client.inspect("2 omega_1", 4))["data"], {"text/plain": "vector omega_1"})
        self.assertIn("series(", self.reply(self.client.inspect("series("))["data"]["text/plain"])
        self.assertFalse(self.reply(self.client.inspect("nothing"))["found"])
        for code, status in {"a×b": "complete", "": "complete", ":names": "complete", "curl(a": "incomplete", "a +": "incomplete",
                             "\\frac{a": "incomplete", "curl(a\n": "invalid", "a ? b": "invalid"}.items():
            self.assertEqual(self.reply(self.client.is_complete(code))["status"], status, code)
        self.assertEqual(self.reply(self.client.comm_info())["comms"], {})
        self.assertEqual(self.reply(self.client.kernel_info())["language_info"]["name"], "nabla")

    def test_only_signed_messages_are_obeyed_and_each_once(self):
        self.start()
        self.value("vector a; w := a")
        shell = self.client.shell_channel.socket
        Session(key=b"wrong").send(shell, "execute_request", {"code": "w := 3 w"})
        Session(key=b"").send(shell, "execute_request", {"code": "w := 5 w"})
        shell.send_multipart([b"<IDS|MSG>", b""])
        frames = self.client.session.serialize(self.client.session.msg("execute_request", {"code": "w := 2 w"}))
        shell.send_multipart(frames)
        shell.send_multipart(frames)
        self.assertEqual(self.value("w"), ["2 a"])
        wrong = self.client.session.send(shell, "execute_request", {"code": 1})
        self.assertEqual(self.reply(wrong["msg_id"])["status"], "error")

    def test_heartbeat(self):
        self.start()
        with zmq.Context() as context, context.socket(zmq.REQ) as heart:
            heart.connect(f"tcp://{self.manager.ip}:{self.manager.hb_port}")
            heart.send(b"ping")
            self.assertTrue(heart.poll(1000 * PATIENCE))
            self.assertEqual(heart.recv(), b"ping")

    @unittest.skipUnless(os.path.exists("/proc/net/tcp"), "needs Linux's table of sockets")
    def test_listens_only_where_the_file_says(self):
        self.start()
        own = f"/proc/{self.manager.provisioner.process.pid}"
        sockets = {os.readlink(f"{own}/fd/{fd}") for fd in os.listdir(f"{own}/fd")}
        listening = set()
        for name in filter(os.path.exists, [f"{own}/net/tcp", f"{own}/net/tcp6"]):
            with open(name) as table:
                listening |= {row[1] for row in map(str.split, table) if row[3] == "0A" and f"socket:[{row[9]}]" in sockets}
        self.assertEqual(listening, {f"0100007F:{port:04X}" for port in self.manager.ports})

    def test_ipc(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.start(transport="ipc", ip=os.path.join(folder.name, "k"))
        self.assertEqual(self.value("unit b; b·b"), ["1"])


unittest.main()
