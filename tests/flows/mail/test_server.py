import socket
import ssl

import pytest
import trustme
from aiosmtpd.smtp import AuthResult

from flows.mail.message import blank_message
from flows.mail.server import MailServer, NotSentError
from modelcore import InputError
from tests.support.servers import Mailbox

pytestmark = pytest.mark.filterwarnings("ignore:Session.login_data", "ignore:Requiring AUTH")


def send(monkeypatch, url, password="hunter2"):
    monkeypatch.setenv("WABAK_SMTP_URL", url)
    monkeypatch.setenv("WABAK_SMTP_PASSWORD", password)
    monkeypatch.setattr("flows.mail.server.PAUSES", ())
    message = blank_message("wabak@example.edu", "dean@example.edu", "Hello")
    message.set_content("Hello")
    MailServer.from_environment().send(message, "wabak@example.edu", "dean@example.edu")


@pytest.mark.parametrize("scheme", ["smtp+starttls", "smtps"])
def test_mail_goes_only_to_a_trusted_server_that_takes_the_login(scheme, monkeypatch, tmp_path):
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    secure = (
        {"ssl_context": context, "auth_require_tls": False} if scheme == "smtps" else {"tls_context": context}
    )

    def check(server, session, envelope, mechanism, login):
        return AuthResult(success=tuple(login) == (b"me@example.edu", b"hunter2"), handled=False)

    with Mailbox(authenticator=check, auth_required=True, **secure) as mailbox:
        url = f"{scheme}://me%40example.edu@127.0.0.1:{mailbox.port}"
        with pytest.raises(NotSentError, match="CERTIFICATE_VERIFY_FAILED"):
            send(monkeypatch, url)
        authority.cert_pem.write_to_path(tmp_path / "authority.pem")
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))
        with pytest.raises(NotSentError, match="535"):
            send(monkeypatch, url, "wrong")
        send(monkeypatch, url)
        assert len(mailbox.received) == 1


def test_starttls_never_falls_back_to_plain_text(mailbox, monkeypatch):
    with pytest.raises(NotSentError, match="STARTTLS"):
        send(monkeypatch, f"smtp+starttls://127.0.0.1:{mailbox.port}")
    assert mailbox.received == []


def test_a_silent_server_times_out(monkeypatch):
    monkeypatch.setattr("flows.mail.server.TIMEOUT", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent, pytest.raises(NotSentError, match="timed out"):
        send(monkeypatch, f"smtp://127.0.0.1:{silent.getsockname()[1]}")


@pytest.mark.parametrize(
    "url", ["imap://me:hunter2@mail.test", "smtp://me:hunter2@mail.test", "smtps://me:hunter2@mail.test:x"]
)
def test_an_unsound_url_is_refused_without_being_quoted(url, monkeypatch):
    monkeypatch.setenv("WABAK_SMTP_URL", url)
    with pytest.raises(InputError, match="WABAK_SMTP_URL") as refusal:
        MailServer.from_environment()
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize("name", ["North\r\nBcc: x@example.org", "=?utf-8?q?=0D=0ABcc:_x@example.org?="])
def test_a_name_cannot_add_a_header(name):
    assert b"\nBcc" not in blank_message("a@example.edu", None, name).as_bytes()
