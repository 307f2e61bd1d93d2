"""The service's settings, from `PARETOPLAN_*` environment variables."""

import binascii
import re
import ssl
from pathlib import Path
from typing import Annotated, Literal, Self
from urllib.parse import parse_qsl, urlsplit

import platformdirs
from pydantic import Field, PositiveFloat, PositiveInt, SecretStr, field_validator, model_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict
from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError
from standardwebhooks.webhooks import EmptyWebhookSecretError, Webhook

from paretoplan.solvers.model.faults import did_you_mean
from paretoplan.solvers.problems.registry import problem_types
from paretoplan.solvers.reading.json_text import MAX_NESTING
from paretoplan.solvers.search.cores import usable_cores

# Each slot keeps a solver process in memory, so a large host is not filled unasked.
_MAX_DEFAULT_CONCURRENCY = 4
_CERTIFICATE_CHECKS = ("required", "optional", "none", "CERT_REQUIRED", "CERT_OPTIONAL", "CERT_NONE")


class Settings(BaseSettings):
    """docs/operations.md describes each setting."""

    model_config = SettingsConfigDict(env_prefix="PARETOPLAN_", env_ignore_empty=True, hide_input_in_errors=True)

    data_dir: Path = Field(default_factory=lambda: platformdirs.user_data_path("paretoplan"))
    database_url: SecretStr | None = None
    broker_url: SecretStr | None = None
    broker_ca_file: Path | None = None
    root_path: str = ""
    concurrency: PositiveInt = Field(default_factory=lambda: min(usable_cores(), _MAX_DEFAULT_CONCURRENCY))
    compile_when_idle: bool = True
    lease_seconds: float = Field(default=20, ge=1)
    retention_days: PositiveFloat | None = None
    log_format: Literal["auto", "json", "text"] = "auto"

    api_keys: Annotated[list[tuple[str, SecretStr]], NoDecode] = []
    allow_unauthenticated: bool = False
    webhook_hosts: Annotated[list[str], NoDecode] = []
    webhook_secret: SecretStr | None = None
    webhook_proxy: SecretStr | None = None

    max_body_bytes: PositiveInt = 32 * 2**20
    max_nesting: int = Field(default=MAX_NESTING, ge=8, le=200)
    max_time_limit: PositiveFloat = 3600
    max_queued_jobs: PositiveInt = 10_000
    max_workers_per_job: PositiveInt = 32
    max_solver_memory_mb: PositiveInt = 2048
    size_limits: Annotated[dict[str, PositiveInt], NoDecode] = {}

    @property
    def database(self) -> URL:
        if self.database_url is None:
            return URL.create("sqlite", database=str(self.data_dir.expanduser().absolute() / "paretoplan.db"))
        url = make_url(self.database_url.get_secret_value())
        return url.set(drivername="postgresql+psycopg") if url.drivername.startswith("postgres") else url

    @field_validator("database_url")
    @classmethod
    def _supported_database(cls, secret: SecretStr | None) -> SecretStr | None:
        try:
            url = make_url(secret.get_secret_value()) if secret else None
        except (ArgumentError, ValueError):
            raise ValueError("this is no database URL; write postgresql://user:password@host/name") from None
        if url and not url.drivername.startswith(("postgres", "sqlite")):
            raise ValueError("the database must be postgresql:// or sqlite://")
        if url and url.drivername.startswith("sqlite") and url.database in (None, "", ":memory:"):
            raise ValueError("a database in memory would lose its jobs; name a file")
        return secret

    @field_validator("broker_url")
    @classmethod
    def _supported_broker(cls, secret: SecretStr | None) -> SecretStr | None:
        if secret:
            if not _is_url(url := secret.get_secret_value(), "redis", "rediss"):
                raise ValueError("the broker must be redis:// or rediss://, as in redis://:password@host:6379/0")
            # Celery takes any other word for "none".
            if dict(parse_qsl(urlsplit(url).query)).get("ssl_cert_reqs", "required") not in _CERTIFICATE_CHECKS:
                raise ValueError("ssl_cert_reqs must be required, optional or none")
        return secret

    @field_validator("broker_ca_file")
    @classmethod
    def _holds_certificates(cls, path: Path | None) -> Path | None:
        try:
            if path:
                ssl.create_default_context(cafile=path)
        except OSError as error:
            raise ValueError(f"name a readable file of PEM certificates; {path} gives: {error.strerror}") from None
        return path

    @field_validator("webhook_proxy")
    @classmethod
    def _supported_proxy(cls, secret: SecretStr | None) -> SecretStr | None:
        if secret and not _is_url(secret.get_secret_value(), "http", "https"):
            raise ValueError("write the proxy as http://host:port or https://host:port")
        return secret

    @field_validator("root_path")
    @classmethod
    def _plain_path(cls, path: str) -> str:
        if not re.fullmatch(r"(/[\w~-][\w.~-]*)*/?", path, re.ASCII):
            raise ValueError("write the path that the proxy strips, such as /plan, in letters, digits and . _ ~ -")
        return path.rstrip("/")

    @field_validator("api_keys", mode="before")
    @classmethod
    def _parse_keys(cls, value: object) -> object:
        if not isinstance(value, str):
            return value
        keys = [tuple(part.strip() for part in entry.split(":", 1)) for entry in _entries(value)]
        if not keys or any(len(key) != 2 or not all(key) or len(key[0]) > 100 for key in keys):
            raise ValueError("write keys as name:secret,name:secret")
        if len({secret for _, secret in keys}) < len(keys):
            raise ValueError("two keys have the same secret")
        return keys

    @field_validator("webhook_hosts", mode="before")
    @classmethod
    def _parse_hosts(cls, value: object) -> object:
        if isinstance(value, str) and ("/" in value or "*" in value):
            raise ValueError("write exact hosts, as host or host:port, with no scheme, path or wildcard")
        return _entries(value.lower()) if isinstance(value, str) else value

    @field_validator("size_limits", mode="before")
    @classmethod
    def _parse_limits(cls, value: object) -> object:
        if not isinstance(value, str):
            return value
        limits = {name.strip(): limit for name, _, limit in (entry.partition("=") for entry in _entries(value))}
        known = [f"{kind.name}.{name}" for kind in problem_types() for name in kind.limits]
        for name in limits.keys() - set(known):
            raise ValueError(f"there is no limit {name!r}; write production.orders=500,...{did_you_mean(name, known)}")
        return limits

    @model_validator(mode="after")
    def _ca_file_is_used(self) -> Self:
        if self.broker_ca_file and self.broker_url and not self.broker_url.get_secret_value().startswith("rediss://"):
            raise ValueError("PARETOPLAN_BROKER_CA_FILE is set, but the broker's URL has no TLS; write rediss://")
        return self

    @model_validator(mode="after")
    def _webhooks_can_be_signed(self) -> Self:
        try:
            if self.webhook_hosts:
                Webhook(self.webhook_secret.get_secret_value() if self.webhook_secret else "")
        except (binascii.Error, ValueError, EmptyWebhookSecretError):
            raise ValueError(
                "webhook hosts need PARETOPLAN_WEBHOOK_SECRET: whsec_ and random bytes in base64"
            ) from None
        return self


def _is_url(text: str, *schemes: str) -> bool:
    try:
        return text.startswith(tuple(f"{scheme}://" for scheme in schemes)) and urlsplit(text).port != 0
    except ValueError:
        return False


def _entries(text: str) -> list[str]:
    return [entry.strip() for entry in text.split(",") if entry.strip()]
