"""The Dockerfile and deploy/, as far as they can be checked without running them."""

import subprocess

import pytest
import yaml

from fixdec_client import Client
from tests.server.http.calls import http_server
from tests.system.programs import DEPLOY, ROOT, installed, run

KUBERNETES = DEPLOY / "kubernetes"
VALIDATE = (installed("kubernetes-validate"), "--strict")


def test_hadolint_passes():
    run(installed("hadolint"), ROOT / "Dockerfile")


def test_kubernetes_manifests_are_strictly_valid():
    report = run(*VALIDATE, *KUBERNETES.glob("*.yaml"))
    assert report.count("passed for resource") == 5


def test_validation_catches_a_misspelt_field(tmp_path):
    misspelt = tmp_path / "deployment.yaml"
    misspelt.write_text((KUBERNETES / misspelt.name).read_text().replace("readOnly", "readonly"))
    assert subprocess.run([*VALIDATE, misspelt], capture_output=True).returncode != 0


def test_compose_file_follows_the_specification():
    schema = ("--builtin-schema", "vendor.compose-spec")
    run(installed("check-jsonschema"), *schema, DEPLOY / "compose.yaml")


def test_compose_has_an_haproxy_that_passes_refusals_on():
    image = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]["haproxy"]["image"]
    assert [*map(int, image.removeprefix("haproxy:").split("."))] >= [3, 2]


def compose_environment():
    compose = yaml.safe_load((DEPLOY / "compose.yaml").read_text())
    return compose["services"]["fixdec"]["environment"]


def kubernetes_container():
    pod = yaml.safe_load((KUBERNETES / "deployment.yaml").read_text())["spec"]["template"]["spec"]
    return pod["containers"][0]


def kubernetes_environment():
    return {entry["name"]: entry["value"] for entry in kubernetes_container()["env"]}


@pytest.mark.parametrize("environment", [compose_environment, kubernetes_environment])
def test_the_server_knows_and_accepts_each_variable(environment):
    usage = run(installed("fixdec-server"), "--help")
    assert [name for name in environment() if name not in usage] == []
    with http_server(env=environment()) as server:
        assert str(Client(server.address).add(1, 2)) == "3"


def test_each_deployment_leads_to_the_http_port():
    compose = yaml.safe_load((DEPLOY / "compose.yaml").read_text())
    assert "127.0.0.1:8080:8080" in compose["services"]["haproxy"]["ports"]
    proxy = (DEPLOY / "haproxy.cfg").read_text()
    assert "FIXDEC_HTTP_BIND-:8080}" in proxy and "FIXDEC_HTTP_REPLICAS-fixdec:8080}" in proxy

    service = next(yaml.safe_load_all((KUBERNETES / "services.yaml").read_text()))
    (target,) = (port["targetPort"] for port in service["spec"]["ports"] if port["port"] == 8080)
    assert {"name": target, "containerPort": 8080} in kubernetes_container()["ports"]
    for environment in (compose_environment(), kubernetes_environment()):
        assert environment["FIXDEC_HTTP_LISTEN"] == "0.0.0.0:8080"
